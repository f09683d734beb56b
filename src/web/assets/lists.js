// Lists that are searched, filtered and paged.

import { filterValue, MAX_FILTER_LENGTH, setFilter } from "./address.js";
import { h, patch } from "./dom.js";
import { button, options, table } from "./widgets.js";

/** @import { Page } from "../types.d.ts" */
/** @import { Query } from "./api.js" */
/** @import { Column } from "./widgets.js" */

/**
 * A control whose value lives in the address.
 * @param {string} name in the address @param {HTMLInputElement | HTMLSelectElement} element
 * @param {() => void} refresh
 */
function filter(name, element, refresh) {
  // A text input also reports a change when it loses the focus, which may be at another address.
  element[element instanceof HTMLSelectElement ? "onchange" : "oninput"] = () => {
    setFilter(name, element.value);
    refresh();
  };
  return {
    element,
    /** Also shows it, since Back and Forward change the address. */
    value() {
      if (element.value !== filterValue(name)) element.value = filterValue(name);
      // An address may have a value that is none of the choices.
      if (element instanceof HTMLSelectElement && element.selectedIndex < 0) element.value = "";
      return element.value;
    },
  };
}

/** @param {string} label @param {() => void} refresh */
export function searchFilter(label, refresh) {
  const properties = { ariaLabel: label, placeholder: label, maxLength: MAX_FILTER_LENGTH };
  return filter("search", h("input", { type: "search", ...properties }), refresh);
}

/** @param {string} name @param {string} label @param {Record<string, string>} choices with "" for the default @param {() => void} refresh */
export const choiceFilter = (name, label, choices, refresh) =>
  filter(name, h("select", { ariaLabel: label }, ...options(Object.entries(choices))), refresh);

/**
 * A table that shows a list one page at a time.
 * @template Row
 * @param {(row: Row) => string | number} key @param {Column<Row>[]} columns
 * @param {(query: Query) => Promise<Page<Row>>} read @param {() => void} refresh
 */
export function pagedTable(key, columns, read, refresh) {
  /** The cursor before each page so far, but for the first. @type {string[]} */
  let cursors = [];
  /** @type {string | null} */
  let next = null;
  /** The cursors of the page that last had rows. */
  let withRows = cursors;
  let shownQuery = "";

  /** @param {string[]} trail */
  function goTo(trail) {
    [cursors, next] = [trail, null];
    refresh();
  }

  const rows = table(key, columns);
  const back = button("Previous", () => goTo(cursors.slice(0, -1)), "small");
  const forward = button("Next", () => next !== null && goTo([...cursors, next]), "small");
  const number = h("span", "muted");
  const pager = h("div", { className: "pager", hidden: true }, number, back, forward);

  /**
   * Says whether the list has no rows at all. Another query starts at the first page.
   * @param {Query} query @param {string} none what to say if so
   * @returns {Promise<boolean>}
   */
  async function update(query, none) {
    if (JSON.stringify(query) !== shownQuery) [cursors, shownQuery] = [[], JSON.stringify(query)];
    const trail = cursors;
    const page = await read({ ...query, after: trail.at(-1) });
    // The user has turned the page meanwhile.
    if (trail !== cursors) return false;
    const isEmpty = page.data.length === 0 && page.next === null;
    if (isEmpty && trail.length > 0 && trail === withRows) {
      // The page's last row has gone.
      withRows = cursors = trail.slice(0, -1);
      return update(query, none);
    }
    if (page.data.length > 0) withRows = trail;
    next = page.next;
    const ending = trail.length > 0 ? "There are no more." : none;
    rows.show(page.data, isEmpty ? ending : "None so far. “Next” looks further.");
    back.disabled = trail.length === 0;
    forward.disabled = next === null;
    pager.hidden = back.disabled && forward.disabled;
    patch(number, `Page ${trail.length + 1}`);
    return isEmpty && trail.length === 0;
  }

  return { element: rows.element, pager, update };
}
