// A packed list: its totals, what was not placed, each bin, and the ways to take it away.

import { ifAllowed } from "../access.js";
import { addressOf } from "../address.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { parseSvg } from "../picture.js";
import { button, card } from "../widgets.js";
import { download, withoutExtension } from "./files.js";
import { sessionSaver } from "./keep.js";
import { printedPlan } from "./printing.js";
import { totalsLine, totalTiles } from "./totals.js";

/** @import { Plan, PlanLayout, PlanMaterial } from "../../types.d.ts" */
/** @import { Kind } from "./kinds.js" */

const LAYOUTS_AT_FIRST = 12;
/** A narrower picture would lose its sizes and the numbers of its cuts. */
const MIN_PICTURE_WIDTH = 400;

/** The width in which the pictures will be shown. @param {Kind} kind @param {number} room */
export function pictureWidth({ bin }, room) {
  const width = { bar: room, roll: Math.min(room, 760), sheet: room < 900 ? room : room / 2 }[bin];
  return Math.round(Math.min(Math.max(width ?? 0, MIN_PICTURE_WIDTH), 1600));
}

/** @param {PlanLayout} layout @param {Kind} kind */
function figure({ heading, bins, stock, items, fill, picture }, kind) {
  const facts = [stock, format.count(items, kind.item), `${format.percent(fill)} full`];
  const caption = h(
    "figcaption",
    {},
    h("strong", {}, heading),
    bins.length > 1 && h("span", "badge", `make ${format.number(bins.length)}`),
    h("span", "muted", facts.join(" · ")),
  );
  return h("figure", {}, caption, h("div", "picture", parseSvg(picture)));
}

/** @param {PlanMaterial} material @param {Kind} kind @param {string | null} unit */
function materialCard(material, kind, unit) {
  const gallery = h("div", `layouts of-${kind.bin}s`);
  /** @param {number} count */
  function showMore(count) {
    const shown = gallery.childElementCount;
    gallery.append(...material.layouts.slice(shown, shown + count).map((l) => figure(l, kind)));
    const left = material.layouts.length - gallery.childElementCount;
    Object.assign(more, { hidden: left === 0, textContent: `Show more (${left} left)` });
  }
  const more = button("", () => showMore(4 * LAYOUTS_AT_FIRST), "small");
  showMore(LAYOUTS_AT_FIRST);
  const totals = h("span", "muted", totalsLine(material, kind, unit));
  return card(material.name ?? kind.label, [totals], gallery, more);
}

/** @param {Plan} plan @param {Kind} kind */
function unplacedNotice({ unplaced, unplaced_count }, kind) {
  const lines = unplaced.map(({ line, id, count, detail }) => {
    const cause = detail
      .replace(/^size\[(\d)\]/, (_, axis) => `its ${kind.sides[axis].toLowerCase()}`)
      .replace(/\bthe container\b/g, `the ${kind.bin}`);
    return h("li", {}, `Line ${line}, ${count} × ${id ?? kind.item}: ${cause}.`);
  });
  const more = unplaced.reduce((left, { count }) => left - count, unplaced_count);
  return h(
    "div",
    "refusal doubt",
    h("strong", {}, `${format.count(unplaced_count, kind.item)} could not be placed`),
    h("ul", { tabIndex: 0 }, ...lines, more > 0 && h("li", {}, `And ${more} more.`)),
  );
}

/** Signs that a setting was forgotten, or is in the wrong unit. @param {PlanMaterial[]} materials @param {Kind} kind */
function settingWarnings(materials, { bin }) {
  if (bin === "carton" || materials.length === 0) return [];
  const sizes = materials.flatMap(({ items }) => items.map(({ size }) => Math.max(...size)));
  const bins = materials.flatMap(({ settings: { stock, container = [] } }) =>
    (stock?.map(({ size }) => size) ?? [container]).map((size) => Math.max(...size)),
  );
  /** @param {number[]} lengths */
  const longest = (lengths) => lengths.reduce((most, length) => Math.max(most, length));
  const areTiny = longest(sizes) * 10 < longest(bins) && materials.every(isNearlyEmpty);
  const lacksKerf = bin !== "roll" && !materials[0].settings.gap;
  return [
    ...(areTiny ? [`The parts are tiny beside a ${bin}. Are both in the same unit?`] : []),
    ...(lacksKerf ? ["No kerf is set, so the plan leaves no room for saw cuts."] : []),
  ];
}

/** @param {PlanMaterial} material */
const isNearlyEmpty = ({ stats }) => stats.fill < 0.5;

/** @param {Plan} plan @param {string} name of the list */
function exportActions({ html, placements, offcuts, materials }, name) {
  const kept = h("p", { className: "cluster", hidden: true });
  const keep = sessionSaver(name, materials, (ids) => {
    kept.replaceChildren("Kept as", ...ids.map((id) => h("a", { href: addressOf(id) }, id)));
    kept.hidden = false;
  });
  /** @param {string} what @param {string} extension @param {string | null} text */
  const saver = (what, extension, text) =>
    text !== null &&
    button(`Download the ${what}`, () =>
      download(`${name}-${what}.${extension}`, `text/${extension}`, text),
    );
  const buttons = h(
    "div",
    "cluster export-actions",
    button("Print the plan", () => print(), "primary"),
    saver("plan", "html", html),
    saver("placements", "csv", placements),
    saver("offcuts", "csv", offcuts),
    ifAllowed("manage-sessions", button("Keep as a session", keep)),
  );
  return [buttons, kept];
}

/** @param {Plan} whole with no doubt @param {Kind} kind @param {string} fileName */
export function resultOf(whole, kind, fileName) {
  const plan = { ...whole, materials: whole.materials.filter(({ stats }) => stats.items > 0) };
  const { materials, warnings, html, reading } = plan;
  const notices = [
    ...(plan.unplaced_count > 0 ? [unplacedNotice(plan, kind)] : []),
    ...[...warnings, ...settingWarnings(materials, kind)].map((text) => h("p", "notice", text)),
  ];
  if (materials.length === 0 || html === null)
    return [h("h2", {}, "Nothing was placed"), ...notices.slice(0, 1)];
  const [buttons, kept] = exportActions(plan, withoutExtension(fileName));
  return [
    h("div", "title", h("h2", {}, "The plan"), buttons),
    kept,
    ...notices,
    h("dl", "tiles", ...totalTiles(plan, kind)),
    ...materials.map((material) => materialCard(material, kind, reading.unit)),
    printedPlan(html),
  ];
}
