// Tables of items: all of a session's, and those of one bin.

import { find, getPage, sessionPath } from "./api.js";
import { h } from "./dom.js";
import * as format from "./format.js";
import { pagedTable, searchFilter } from "./lists.js";
import { cached, versionOf } from "./live.js";
import { button, card } from "./widgets.js";

/** @import { Item, PackingSession, Page } from "../types.d.ts" */
/** @import { Query } from "./api.js" */
/** @import { Column } from "./widgets.js" */

const PAGE_SIZE = 10;

/** @param {PackingSession} session one that holds no items */
export const describeEmpty = (session) =>
  session.last_event === 0 ? "No items yet." : "It holds no items.";

/** @param {string} path @param {Query} query @returns {Promise<Page<Item>>} */
async function readItems(path, query) {
  // A search for "#12" also finds the item with that index, since that is the name of an item with
  // no id.
  const index = query.after === undefined && format.indexIn(String(query.search));
  /** @type {[Page<Item>, Item | null]} */
  const [page, item] = await Promise.all([
    getPage(path, query, PAGE_SIZE),
    typeof index === "number" ? find(`${path}/${index}`) : null,
  ]);
  return item ? { ...page, data: [item, ...page.data.filter((it) => it.index !== index)] } : page;
}

/**
 * @param {PackingSession} session @param {Column<Item>} lastColumn the column after the name and the size
 * @param {(item: Item) => void} choose @param {() => void} refresh
 */
function itemTable(session, lastColumn, choose, refresh) {
  const path = `${sessionPath(session.id)}/items`;
  const read = cached((/** @type {[Query, unknown]} */ [query]) => readItems(path, query));
  /** @type {unknown} */
  let shownVersion;
  const items = pagedTable(
    (/** @type {Item} */ item) => item.index,
    [
      ["Item", (item) => button(format.name(item), () => choose(item), "link"), "name"],
      ["Size", (item) => format.size(item.size)],
      lastColumn,
    ],
    (query) => read([query, shownVersion]),
    refresh,
  );
  return {
    element: h("div", {}, items.element, items.pager),
    /** @param {Query} query @param {unknown} version changes whenever the list may have @param {string} emptyText */
    update(query, version, emptyText) {
      shownVersion = version;
      return items.update(query, emptyText);
    },
  };
}

/**
 * The session's items, newest first.
 * @param {PackingSession} session @param {() => void} refresh @param {(item: Item) => void} reveal
 */
export function itemsCard(session, refresh, reveal) {
  const searchBox = searchFilter("Search by id", refresh);
  /** @type {Column<Item>} */
  const locationColumn =
    session.kind === "strip"
      ? [
          `At ${format.extent(session)}`,
          (item) => format.number(item.position[session.container.length]),
          "number",
        ]
      : ["Bin", (item) => format.number(item.bin), "number"];
  const items = itemTable(session, locationColumn, reveal, refresh);
  return {
    element: card("Items", [searchBox.element], items.element),
    /** @param {PackingSession} latest */
    update(latest) {
      const search = searchBox.value().trim();
      const emptyText = search ? "No item's id has this in it." : describeEmpty(latest);
      return items.update({ search, sort: "newest" }, versionOf(latest), emptyText);
    },
  };
}

/**
 * A bin's items, in the order in which they came.
 * @param {PackingSession} session @param {number} bin @param {(item: Item) => void} choose @param {() => void} refresh
 */
export function binItems(session, bin, choose, refresh) {
  /** @type {Column<Item>} */
  const locationColumn = ["Position", (item) => format.position(item.position)];
  const items = itemTable(session, locationColumn, choose, refresh);
  return {
    element: h("section", {}, h("h3", {}, "Items"), items.element),
    /** @param {unknown} version changes whenever the bin's items do */
    update: (version) => items.update({ bin }, version, ""),
  };
}
