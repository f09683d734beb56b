// The table of a mesh's outages: those in force or to come, and the latest of the others.

import { may } from "../access.js";
import { get, remove, sessionPath } from "../api.js";
import { confirmFirst } from "../dialog.js";
import { h, patch } from "../dom.js";
import * as format from "../format.js";
import { cached } from "../live.js";
import { badge, button, card } from "../widgets.js";
import { place } from "./words.js";

/** @import { Outage, Page } from "../../types.d.ts" */
/** @import { Mesh } from "./panel.js" */

const PAST_SHOWN = 3;
const LIVE_SHOWN = 100;

/** @param {Outage} outage */
const isLive = ({ state }) => state === "planned" || state === "active";

/** Returns a function that gives the outages, and reads again only from the first live one. @param {string} path */
function outageReader(path) {
  /** The latest of the outages before the first live one. @type {Outage[]} */
  let settled = [];
  return async () => {
    const outages = [...settled];
    /** @type {Page<Outage>} */
    let page;
    do {
      page = await get(path, { after: outages.at(-1)?.index, limit: 10_000 });
      outages.push(...page.data);
    } while (page.next !== null);
    const firstLive = outages.findIndex(isLive);
    settled = outages.slice(0, firstLive < 0 ? undefined : firstLive).slice(-PAST_SHOWN);
    return outages;
  };
}

/** @param {Outage} outage @param {number} now */
function period({ state, start, end }, now) {
  if (state === "planned")
    return `starts ${format.relative(start - now)}${end === null ? "" : `, for ${format.duration(end - start)}`}`;
  if (end === null) return "until it is removed";
  if (end === start) return "never began";
  return `${state === "active" ? "ends" : "ended"} ${format.relative(end - now)}`;
}

/** @param {Mesh} mesh */
export function outageList(mesh) {
  const path = `${sessionPath(mesh.session.id)}/outages`;
  const read = cached(outageReader(path));
  const [note, list] = [h("p", "muted"), h("ul", "outages")];
  /** When the clock next changes an outage's state, which no event reports. */
  let nextChange = Infinity;

  /** @param {Outage} outage */
  function removal({ index }) {
    const ask = () =>
      confirmFirst(
        `Remove outage ${index}?`,
        "Its processors can be booked again.",
        "Remove",
        async () => {
          await remove(`${path}/${index}`);
          return `Outage ${index} is removed.`;
        },
      );
    return Object.assign(button("Remove", ask, "small"), { ariaLabel: `Remove outage ${index}` });
  }

  /** @param {Outage} outage */
  function entry(outage) {
    const kind = outage.drain ? "Drain" : outage.force ? "Forced outage" : "Outage";
    const lines = [
      h("div", "cluster", h("strong", {}, place(outage)), badge(outage.state)),
      h("small", {}, `${kind} ${outage.index} · ${period(outage, mesh.session.stats.now)}`),
      outage.reason !== null && h("p", {}, outage.reason),
    ];
    return h(
      "li",
      {},
      h("div", "stacked", ...lines),
      isLive(outage) && may("manage-sessions") && removal(outage),
    );
  }

  return {
    element: card("Outages", [], note, list),
    async update() {
      const { last_event, stats } = mesh.session;
      const outages = await read([last_event, stats.now >= nextChange && stats.now]);
      const live = outages.filter(isLive);
      const past = outages.filter((outage) => !isLive(outage)).slice(-PAST_SHOWN);
      nextChange = Math.min(
        ...live.map(({ state, start, end }) => (state === "planned" ? start : (end ?? Infinity))),
      );
      const cut =
        live.length > LIVE_SHOWN && `The first ${LIVE_SHOWN} of ${format.number(live.length)}.`;
      patch(
        note,
        live.some(({ state }) => state === "active")
          ? cut
          : cut || "Every processor is in service.",
      );
      patch(list, ...[...live.slice(0, LIVE_SHOWN), ...past.reverse()].map(entry));
    },
  };
}
