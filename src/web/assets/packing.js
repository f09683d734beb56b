// A session of bins or a strip.

import { get, post, sessionPath } from "./api.js";
import { binGallery, stripCard } from "./bins.js";
import { choiceField, numberField, numbersField, openForm, textField } from "./dialog.js";
import { h, patch } from "./dom.js";
import * as format from "./format.js";
import { historyChart } from "./history.js";
import { ROTATIONS } from "./new-session.js";
import { stockCard } from "./stock.js";
import { bar, button, card, search, table, tile } from "./widgets.js";

/** @import { Item, PackingSession, Page, Panel } from "../types.d.ts" */
/** @import { Column } from "./widgets.js" */

const LATEST_ITEMS = 6;

/** @param {PackingSession} session @param {() => void} refresh @returns {Panel<PackingSession>} */
export function packingPanel(session, refresh) {
  const tiles = h("dl", "tiles");
  const pictures =
    session.kind === "strip" ? stripCard(session, refresh) : binGallery(session, refresh);
  const items = itemsCard(session, refresh, pictures.reveal);
  const history = historyChart(session);
  const promise = h("div", "prose");
  const side = [
    items.element,
    ...stockCard(session),
    history.element,
    card("Guarantee", [], promise),
  ];
  return {
    element: h(
      "div",
      "view",
      tiles,
      h("div", "columns", pictures.element, h("div", "view", ...side)),
    ),
    send: button("Send item", () => openItemForm(session), "primary"),
    actions: [],
    update(latest) {
      patch(tiles, ...statTiles(latest));
      patch(promise, ...guarantee(latest).map((sentence) => h("p", {}, sentence)));
      return Promise.all([pictures, items, history].map((part) => part.update(latest)));
    },
  };
}

/** @param {PackingSession} session */
function statTiles({ kind, stats, max_bins }) {
  const label = kind === "strip" ? "Height" : "Bins used";
  const limit = max_bins ? ` of ${format.number(max_bins)}` : "";
  const isOver = format.spent(stats) > stats.lower_bound;
  const distance =
    stats.items > 0 && (isOver ? `${format.excess(stats)} over the bound` : "optimal");
  const used = format.number(stats.used) + limit;
  return [
    tile("Items", format.number(stats.items), "placed, and never moved"),
    stats.cost == null
      ? tile(label, used, distance)
      : tile(
          "Cost",
          format.number(stats.cost),
          distance && `${used} ${stats.used === 1 && !limit ? "bin" : "bins"}, ${distance}`,
        ),
    tile(
      "Lower bound",
      format.number(stats.lower_bound),
      `no packing ${stats.cost == null ? "uses" : "costs"} less`,
    ),
    tile("Fill", format.percent(stats.fill), bar(stats.fill)),
  ];
}

/** The guarantee in plain words. @param {PackingSession} session */
function guarantee({ kind, m, stats, guarantee }) {
  const strip = kind === "strip";
  const condition =
    m > 1 ? `Whatever arrives with sides up to 1/${m} of the container's` : "Whatever arrives";
  const best = strip ? "the least height possible" : "the fewest bins possible";
  const always = guarantee
    ? `${condition}, this session uses at most ${format.number(guarantee.ratio)} times ${best}, plus ${format.number(guarantee.additive)}.`
    : "No worst case is proved for this algorithm with these settings.";
  if (stats.items === 0) return [always];
  const spare = Number((format.spent(stats) - stats.lower_bound).toPrecision(12));
  const measure = strip ? "height" : stats.cost != null && "cost";
  const saving = measure ? `${format.number(spare)} of its ${measure}` : format.count(spare, "bin");
  const hindsight = spare > 0 ? `could save at most ${saving}` : "could do no better";
  return [always, `So far, a packer that knew every item in advance ${hindsight}.`];
}

/**
 * The latest items, or the one that is searched for.
 * @param {PackingSession} session @param {() => void} refresh @param {(item: Item) => void} reveal
 */
function itemsCard(session, refresh, reveal) {
  const wanted = search("Find an item by id", refresh);
  /** @type {Column<Item>[]} */
  const columns = [
    ["Item", (item) => button(format.name(item), () => reveal(item), "link"), "name"],
    ["Size", (item) => format.size(item.size)],
    session.kind === "strip"
      ? ["At height", (item) => format.number(item.position[2]), "number"]
      : ["Bin", (item) => format.number(item.bin), "number"],
  ];
  const items = table((/** @type {Item} */ item) => item.index, columns);
  return {
    element: card("Items", [wanted], items.element),
    /** @param {PackingSession} latest */
    async update({ stats }) {
      const id = wanted.value;
      const after = stats.items > LATEST_ITEMS ? stats.items - LATEST_ITEMS - 1 : null;
      /** @type {Page<Item>} */
      const { data } = await get(
        `${sessionPath(session.id)}/items`,
        id ? { item_id: id } : { after, limit: LATEST_ITEMS },
      );
      items.show(data.reverse(), id ? "No item has exactly this id." : "No items yet.");
    },
  };
}

/** @param {PackingSession} session */
function openItemForm(session) {
  const sides = session.kind === "strip" ? 3 : session.container.length;
  const placeholder = ["x", "y", "z"].slice(0, sides).join(" × ");
  const fields = [
    numbersField(
      "size",
      "Size",
      session.stock
        ? "It must fit a size of the stock."
        : `The container is ${format.size(session.container)}.`,
      {
        required: true,
        placeholder,
      },
    ),
    textField("id", "Id", "Optional. It makes a retry safe."),
  ];
  if (session.max_weight) {
    fields.push(
      numberField("weight", "Weight", `A bin holds ${session.max_weight}.`, { required: true }),
    );
  }
  if (session.support != null) {
    if (!session.max_weight)
      fields.push(numberField("weight", "Weight", "Needed once any box has a load limit."));
    fields.push(
      numberField("max_load", "Load limit", "The most that may bear on it. 0 keeps its top clear."),
    );
  }
  if (session.algorithm === "adaptive" && sides > 1) {
    fields.push(choiceField("rotate", "Rotate", [["", "As the session says"], ...ROTATIONS]));
  }
  openForm({
    title: "Send an item",
    verb: "Place",
    fields,
    async send(body) {
      /** @type {Item} */
      const item = await post(`${sessionPath(session.id)}/items`, body);
      const bin =
        session.kind === "strip"
          ? ""
          : ` in bin ${item.bin}${item.stock ? ` (${item.stock})` : ""}`;
      return `${format.name(item)} is${bin} at ${format.position(item.position)}.`;
    },
  });
}
