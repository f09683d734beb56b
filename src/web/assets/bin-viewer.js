// A large picture of one bin, with sliders to see inside it.

import { get, getAll, sessionPath } from "./api.js";
import { h, patch } from "./dom.js";
import * as format from "./format.js";
import { binItems } from "./item-list.js";
import { picture } from "./picture.js";
import { button, slider, table } from "./widgets.js";

/** @import { Bin, Cut, Item, PackingSession } from "../types.d.ts" */

/** The number of steps of the slider that hides the boxes above a height. */
const LAYERS = 100;
/** When a strip shows a selected item, it also shows this many later items. */
const NEIGHBOURS = 30;
/** Cuts are listed only for a bin with at most this many items. */
const MAX_CUT_ITEMS = 200;

/** @param {PackingSession} session @param {number} number the bin's number @param {() => void} refresh */
export function binViewer(session, number, refresh) {
  const path = sessionPath(session.id);
  const strip = session.kind === "strip";
  /** @type {number | null} */
  let selected = null;

  /** @param {number | null} index */
  function select(index) {
    selected = index;
    refresh();
  }

  const image = picture((index) => select(index === selected ? null : index));
  /** @param {Item} item */
  function choose({ index }) {
    select(index);
    facts.scrollIntoView({ block: "nearest" });
  }
  // A strip needs no list of items here, because the session's own list shows the same items.
  const contents = strip ? undefined : binItems(session, number, choose, refresh);
  const facts = h("p", "muted");
  const details = h("p", "selection");
  const itemSlider = slider("Up to item", refresh);
  const heightSlider = slider("Below height", refresh);
  Object.assign(itemSlider.input, { min: 1, max: 1 });
  Object.assign(heightSlider.input, { min: 1, max: LAYERS, value: LAYERS });
  heightSlider.element.hidden = !strip && session.container.length < 3;

  /**
   * Returns how many items to draw, or null for all. A slider at its end stays there as items
   * arrive.
   * @param {number} items
   */
  function itemsInView(items) {
    const wasAtEnd = itemSlider.input.value === itemSlider.input.max;
    itemSlider.input.max = String(items);
    if (wasAtEnd) itemSlider.input.value = itemSlider.input.max;
    itemSlider.describe(
      `${format.number(itemSlider.input.valueAsNumber)} of ${format.number(items)}`,
    );
    return wasAtEnd ? null : itemSlider.input.valueAsNumber;
  }

  /** @param {number} top */
  function heightInView(top) {
    const stop = heightSlider.input.valueAsNumber;
    const height = stop === LAYERS ? null : Number(((top * stop) / LAYERS).toPrecision(6));
    heightSlider.describe(height === null ? "any" : format.number(height));
    return height;
  }

  async function showSelected() {
    if (selected === null) return patch(details);
    /** @type {Item} */
    const item = await get(`${path}/items/${selected}`);
    const weight = item.weight === undefined ? "" : `, weighing ${item.weight}`;
    const limit = item.max_load == null ? "" : `, bearing at most ${item.max_load}`;
    patch(
      details,
      h("strong", {}, format.name(item)),
      h(
        "span",
        {},
        `${format.size(item.size)} at ${format.position(item.position)}${weight}${limit}`,
      ),
      button("Clear", () => select(null), "small"),
    );
  }

  const cuts = table(
    (/** @type {Cut} */ cut) => cut.number,
    [
      ["Cut", (cut) => format.number(cut.number), "number"],
      ["Piece", (cut) => format.size(cut.piece.size)],
      ["From", (cut) => format.position(cut.from)],
      ["To", (cut) => format.position(cut.to)],
    ],
  );

  const cutList = h(
    "section",
    { hidden: true },
    h("h3", {}, "Cuts"),
    h("small", {}, "From and To are measured on the whole sheet, from its top left corner."),
    cuts.element,
  );

  /** @param {number} items in the bin @param {boolean} showsAll whether the picture has them all */
  async function showCuts(items, showsAll) {
    cutList.hidden = !session.guillotine || !showsAll;
    if (cutList.hidden) return;
    if (items > MAX_CUT_ITEMS) return cuts.show([], "The cuts are too many to list here.");
    /** @type {Cut[]} */
    const data = await getAll(`${path}/bins/${number}/cuts`);
    cuts.show(data, "The item is the whole sheet.");
  }

  const [width, height = 0] = session.container;
  const flat = heightSlider.element.hidden && height < 0.7 * width;
  const controls = h("div", { hidden: true }, itemSlider.element, heightSlider.element);
  return {
    element: h(
      "div",
      flat ? "viewer flat" : "viewer",
      facts,
      details,
      image.element,
      controls,
      cutList,
      contents?.element,
    ),
    select,
    /**
     * Shows the strip as it was soon after this item arrived, because the picture shows only the
     * top of a strip.
     * @param {number} index
     */
    rewindTo(index) {
      itemSlider.input.value = String(index + NEIGHBOURS);
    },
    /** @param {PackingSession} latest */
    async update({ stats }) {
      controls.hidden = stats.items === 0;
      if (stats.items === 0) return patch(facts, "No items yet.");
      /** @type {Bin} */
      const { items, fill, weight, size } = await get(`${path}/bins/${number}`);
      const weightText = weight == null ? "" : ` · weight ${format.number(weight)}`;
      patch(facts, `${format.count(items, "item")} · ${format.percent(fill)} full${weightText}`);
      const query = {
        first: itemsInView(items),
        below: heightInView(strip ? stats.used : (size ?? session.container)[2]),
        highlight: selected,
      };
      await Promise.all([
        image.load(`${path}/bins/${number}/picture.svg`, query, items),
        showSelected(),
        contents?.update(items),
        showCuts(items, query.first === null),
      ]);
    },
  };
}
