// A chart of a session's usage and its lower bound after each item.

import { getAll, sessionPath } from "./api.js";
import { h, svg } from "./dom.js";
import * as format from "./format.js";
import { card } from "./widgets.js";

/** @import { HistoryPoint, PackingSession } from "../types.d.ts" */

const HEIGHT = 150;
const MARGIN = { top: 8, right: 4, bottom: 20, left: 36 };

/** @param {PackingSession} session */
export function historyChart(session) {
  const holder = h("div", "chart");
  const legend = [
    h("span", "key used", session.stock ? "Cost" : "Used"),
    h("span", "key bound", "Lower bound"),
  ];
  return {
    element: card("History", legend, holder),
    async update() {
      /** @type {HistoryPoint[]} */
      const data = await getAll(`${sessionPath(session.id)}/history`);
      const points = [
        { items: 0, used: 0, lower_bound: 0 },
        ...data.map((point) => ({ ...point, used: format.costOrUsed(point) })),
      ];
      holder.replaceChildren(
        chart(points, holder.clientWidth, session.kind === "bins" && !session.stock),
      );
    },
  };
}

/** Rounds an axis step up to 1, 2, 5, 10, 20 and so on. @param {number} minStep */
function roundStep(minStep) {
  const power = 10 ** Math.floor(Math.log10(minStep));
  return power * ([1, 2, 5].find((factor) => factor * power >= minStep) ?? 10);
}

/** @param {HistoryPoint[]} points @param {number} width @param {boolean} countsBins true if `used` is a number of bins, so the ticks are whole */
function chart(points, width, countsBins) {
  const last = points[points.length - 1];
  const peak = Math.max(...points.map((point) => point.used));
  const step = roundStep(Math.max((peak || 1) / 4, countsBins ? 1 : 0));
  const steps = Math.max(Math.ceil(peak / step), 1);
  const [right, bottom] = [width - MARGIN.right, HEIGHT - MARGIN.bottom];
  /** @param {number} items */
  const x = (items) => MARGIN.left + (items / (last.items || 1)) * (right - MARGIN.left);
  /** @param {number} used */
  const y = (used) => bottom - (used / (steps * step)) * (bottom - MARGIN.top);
  /** @param {"used" | "lower_bound"} series */
  const line = (series) => points.map((point) => `${x(point.items)},${y(point[series])}`);
  /** @param {number} x @param {number} y @param {string} anchor @param {string} words */
  const text = (x, y, anchor, words) => svg("text", { x, y, "text-anchor": anchor }, words);

  const levels = Array.from({ length: steps + 1 }, (_, at) => at * step);
  const summary = `After ${format.count(last.items, "item")}, ${last.used} used against a lower bound of ${last.lower_bound}`;
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": summary },
    svg("path", {
      class: "grid",
      d: levels.map((level) => `M${MARGIN.left} ${y(level)}H${right}`).join(""),
    }),
    ...levels.map((level) => text(MARGIN.left - 6, y(level) + 4, "end", format.short(level))),
    text(MARGIN.left, HEIGHT - 4, "start", "0"),
    text(right, HEIGHT - 4, "end", format.count(last.items, "item")),
    svg("polygon", {
      class: "gap",
      points: [...line("used"), ...line("lower_bound").reverse()].join(" "),
    }),
    svg("polyline", { class: "used", points: line("used").join(" ") }),
    svg("polyline", { class: "bound", points: line("lower_bound").join(" ") }),
  );
}
