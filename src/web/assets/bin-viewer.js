// A large picture of one bin, with sliders to see inside it.

import { find, getAll, sessionPath } from "./api.js";
import { h, patch } from "./dom.js";
import * as format from "./format.js";
import { closeButton, removeButton } from "./item-actions.js";
import { binItems, describeEmpty } from "./item-list.js";
import { picture } from "./picture.js";
import { badge, button, slider, table } from "./widgets.js";

/** @import { Bin, Cut, Item, PackingSession } from "../types.d.ts" */

/** The number of steps of the slider that hides the boxes above a height. */
const LAYERS = 100;
/** When a strip shows a selected item, it also shows this many later items. */
const NEIGHBOURS = 30;
/** Cuts are listed only for a bin with at most this many items. */
const MAX_CUT_ITEMS = 200;

/**
 * Returns a key that changes whenever the bin's items do. Their count does not show that one item
 * was removed and another placed, so the key also follows the session's events that add no item.
 * @param {PackingSession} session @param {Bin} bin
 */
export const versionOfBin = ({ last_event, stats }, { items, closed }) => [
  items,
  closed || last_event - stats.items,
];

/** @param {PackingSession} session @param {number} number the bin's number @param {() => void} refresh */
export function binViewer(session, number, refresh) {
  const path = sessionPath(session.id);
  const strip = session.kind === "strip";
  /** @type {number | null} */
  let selected = null;
  let current = session;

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
  const facts = h("div", "cluster");
  const details = h("p", "selection");
  const itemSlider = slider("Up to item", refresh);
  const heightSlider = slider("Below height", refresh);
  Object.assign(itemSlider.input, { min: 1, max: 1 });
  Object.assign(heightSlider.input, { min: 1, max: LAYERS, value: LAYERS });
  heightSlider.element.hidden = session.container.length < (strip ? 2 : 3);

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
    /** @type {Item | null} */
    const item = selected === null ? null : await find(`${path}/items/${selected}`);
    if (item === null) {
      // A highlight on a removed item would dim all the others.
      if (selected !== null) select(null);
      return patch(details);
    }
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
      removeButton(current, item),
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
    h("small", {}, "From and To are measured from the top left corner of the picture."),
    cuts.element,
  );

  /** @param {number} items in the bin @param {boolean} showsAll whether the picture has them all */
  async function showCuts(items, showsAll) {
    cutList.hidden = !session.guillotine || !showsAll || items === 0;
    if (cutList.hidden) return;
    if (items > MAX_CUT_ITEMS) return cuts.show([], "The cuts are too many to list here.");
    /** @type {Cut[]} */
    const data = await getAll(`${path}/bins/${number}/cuts`);
    cuts.show(data, "The item is the whole sheet.");
  }

  /** @param {Bin} bin */
  function showFacts(bin) {
    const words = [
      format.count(bin.items, "item"),
      `${format.percent(bin.fill)} full`,
      bin.weight != null && `weight ${format.number(bin.weight)}`,
      bin.gross_weight != null &&
        bin.gross_weight !== bin.weight &&
        `${format.number(bin.gross_weight)} with its tare`,
      bin.group != null && `group ${bin.group}`,
    ];
    const summary = h("span", "muted", words.filter(Boolean).join(" · "));
    patch(facts, summary, bin.closed && badge("closed"), closeButton(current, bin));
  }

  const [width, height = 0] = session.container;
  const flat = !strip && heightSlider.element.hidden && height < 0.7 * width;
  const body = h(
    "div",
    { className: "viewer", hidden: true },
    details,
    image.element,
    h("div", {}, itemSlider.element, heightSlider.element),
    cutList,
    contents?.element,
  );
  return {
    element: h("div", flat ? "viewer flat" : "viewer", facts, body),
    select,
    /**
     * Brings an item of a strip into view, because the picture shows only the top of a strip. It
     * shows the strip as it was soon after the item arrived. Once items have been removed, an index
     * is not a count of items, so it cuts the strip off above the item.
     * @param {Item} item
     */
    uncover({ index, position }) {
      // The picture of a roll shows all of it.
      if (format.isRoll(session)) return;
      const { last_event, state, stats } = current;
      const hasOnlyPlaced = last_event === stats.items + (state === "closed" ? 1 : 0);
      if (hasOnlyPlaced) itemSlider.input.value = String(index + NEIGHBOURS);
      else heightSlider.input.value = String(Math.floor((position[2] / stats.used) * LAYERS) + 2);
    },
    /** @param {PackingSession} latest */
    async update(latest) {
      const { stats } = (current = latest);
      /** @type {Bin | null} */
      const bin = strip && stats.items === 0 ? null : await find(`${path}/bins/${number}`);
      body.hidden = !bin?.items;
      if (bin === null)
        return patch(facts, h("span", "muted", strip ? describeEmpty(latest) : "It was deleted."));
      showFacts(bin);
      if (body.hidden) return;
      const query = {
        first: itemsInView(bin.items),
        below: heightInView(strip ? stats.used : (bin.size ?? session.container)[2]),
        highlight: selected,
      };
      const version = versionOfBin(latest, bin);
      await Promise.all([
        image.load(`${path}/bins/${number}/picture.svg`, query, version),
        showSelected(),
        contents?.update(version),
        showCuts(bin.items, query.first === null),
      ]);
    },
  };
}
