// Lists that are searched, filtered and paged.

import { filterValue, MAX_FILTER_LENGTH, setFilter } from "./address.js";
import { h, patch } from "./dom.js";
import { button, options, table } from "./widgets.js";

/** @import { Page } from "../types.d.ts" */
/** @import { Query } from "./api.js" */
/** @import { Column } from "./widgets.js" */

/**
 * Makes a filter whose value is stored in the page's address.
 * @param {string} name in the address @param {HTMLInputElement | HTMLSelectElement} element
 * @param {() => void} refresh
 */
function filter(name, element, refresh) {
  // A text input uses `oninput`, because its `change` event fires only when it loses the focus,
  // which may be after the address has changed.
  element[element instanceof HTMLSelectElement ? "onchange" : "oninput"] = () => {
    setFilter(name, element.value);
    refresh();
  };
  return {
    element,
    /**
     * Returns the value from the address. It also updates the control, since Back and Forward
     * change the address.
     */
    value() {
      if (element.value !== filterValue(name)) element.value = filterValue(name);
      // An address may have a value that is none of the choices.
      if (element instanceof HTMLSelectElement && element.selectedIndex < 0) element.value = "";
      return element.value;
    },
  };
}

/** @param {string} label @param {() => void} refresh @param {string} [name] in the address */
export function searchFilter(label, refresh, name = "search") {
  const properties = { ariaLabel: label, placeholder: label, maxLength: MAX_FILTER_LENGTH };
  return filter(name, h("input", { type: "search", ...properties }), refresh);
}

/** @param {string} name @param {string} label @param {Record<string, string>} choices with "" for the default @param {() => void} refresh */
export const choiceFilter = (name, label, choices, refresh) =>
  filter(name, h("select", { ariaLabel: label }, ...options(Object.entries(choices))), refresh);

/**
 * Returns one page of a list that has been read whole.
 * @template Row
 * @param {Row[]} rows @param {unknown} after the previous page's `next` @param {number} size
 * @returns {Page<Row>}
 */
export function pageOf(rows, after, size) {
  const [start, end] = [Number(after ?? 0), Number(after ?? 0) + size];
  return { data: rows.slice(start, end), next: end < rows.length ? String(end) : null };
}

/**
 * A table that shows a list one page at a time.
 * @template Row
 * @param {(row: Row) => string | number} key @param {Column<Row>[]} columns
 * @param {(query: Query) => Promise<Page<Row>>} read @param {() => void} refresh
 */
export function pagedTable(key, columns, read, refresh) {
  /** The cursor of each page after the first, up to the current page. @type {string[]} */
  let cursors = [];
  /** @type {string | null} */
  let next = null;
  /** The cursors of the page that last had rows. */
  let lastNonEmptyCursors = cursors;
  let shownQuery = "";

  /** @param {string[]} pageCursors */
  function goTo(pageCursors) {
    [cursors, next] = [pageCursors, null];
    refresh();
  }

  const rows = table(key, columns);
  const back = button("Previous", () => goTo(cursors.slice(0, -1)), "small");
  const forward = button("Next", () => next !== null && goTo([...cursors, next]), "small");
  const number = h("span", "muted");
  const pager = h("div", { className: "pager", hidden: true }, number, back, forward);

  /**
   * Reads and shows the current page, and returns whether the whole list is empty. A new query
   * starts at the first page.
   * @param {Query} query @param {string} emptyText the text for an empty list
   * @returns {Promise<boolean>}
   */
  async function update(query, emptyText) {
    if (JSON.stringify(query) !== shownQuery) [cursors, shownQuery] = [[], JSON.stringify(query)];
    const pageCursors = cursors;
    const page = await read({ ...query, after: pageCursors.at(-1) });
    // The user has turned the page meanwhile.
    if (pageCursors !== cursors) return false;
    const isEmpty = page.data.length === 0 && page.next === null;
    if (isEmpty && pageCursors.length > 0 && pageCursors === lastNonEmptyCursors) {
      // The page has lost its last row, so the table goes back one page.
      lastNonEmptyCursors = cursors = pageCursors.slice(0, -1);
      return update(query, emptyText);
    }
    if (page.data.length > 0) lastNonEmptyCursors = pageCursors;
    next = page.next;
    const endText = pageCursors.length > 0 ? "There are no more." : emptyText;
    rows.show(page.data, isEmpty ? endText : "None so far. “Next” looks further.");
    back.disabled = pageCursors.length === 0;
    forward.disabled = next === null;
    pager.hidden = back.disabled && forward.disabled;
    patch(number, `Page ${pageCursors.length + 1}`);
    return isEmpty && pageCursors.length === 0;
  }

  return { element: rows.element, pager, update };
}
