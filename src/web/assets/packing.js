// A session of bins or a strip.

import { binGallery, stripCard } from "./bins.js";
import { h, patch } from "./dom.js";
import * as format from "./format.js";
import { historyChart } from "./history.js";
import { openItemForm } from "./item-form.js";
import { itemsCard } from "./item-list.js";
import { stockCard } from "./stock.js";
import { bar, button, card, tile } from "./widgets.js";

/** @import { PackingSession, Panel } from "../types.d.ts" */

/** @param {PackingSession} session @param {() => void} refresh @returns {Panel<PackingSession>} */
export function packingPanel(session, refresh) {
  const tiles = h("dl", "tiles");
  const pictures =
    session.kind === "strip" ? stripCard(session, refresh) : binGallery(session, refresh);
  const items = itemsCard(session, refresh, pictures.reveal);
  const history = historyChart(session);
  const guaranteeText = h("div", "prose");
  const side = [
    items.element,
    ...stockCard(session),
    history.element,
    card("Guarantee", [], guaranteeText),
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
      patch(guaranteeText, ...guarantee(latest).map((sentence) => h("p", {}, sentence)));
      return Promise.all([pictures, items, history].map((part) => part.update(latest)));
    },
  };
}

/** @param {PackingSession} session */
function statTiles(session) {
  const { kind, stats, max_bins } = session;
  const label = kind === "bins" ? "Bins used" : format.isRoll(session) ? "Length" : "Height";
  const limit = max_bins ? ` of ${format.number(max_bins)}` : "";
  const isAboveBound = format.costOrUsed(stats) > stats.lower_bound;
  const distance =
    stats.items > 0 && (isAboveBound ? `${format.excess(stats)} over the bound` : "optimal");
  const used = format.number(stats.used) + limit;
  return [
    tile("Items", format.number(stats.items), "each stays where it was placed"),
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
function guarantee(session) {
  const { kind, m, stats, guarantee } = session;
  const strip = kind === "strip";
  const condition =
    m > 1 ? `Whatever arrives with sides up to 1/${m} of the container's` : "Whatever arrives";
  const best = strip ? `the least ${format.extent(session)} possible` : "the fewest bins possible";
  const worstCase = guarantee
    ? `${condition}, this session uses at most ${format.number(guarantee.ratio)} times ${best}, plus ${format.number(guarantee.additive)}.`
    : "No worst case is proved for this algorithm with these settings.";
  if (stats.items === 0) return [worstCase];
  const spare = Number((format.costOrUsed(stats) - stats.lower_bound).toPrecision(12));
  const measure = strip ? format.extent(session) : stats.cost != null && "cost";
  const saving = measure ? `${format.number(spare)} of its ${measure}` : format.count(spare, "bin");
  const offlineResult = spare > 0 ? `could save at most ${saving}` : "could do no better";
  return [worstCase, `So far, a packer that knew every item in advance ${offlineResult}.`];
}
