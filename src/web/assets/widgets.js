// The parts that the views are built from.

import { h, keyedChildren, patch } from "./dom.js";
import * as format from "./format.js";

/** @import { Child } from "./dom.js" */

/** @param {string} label @param {() => unknown} onclick @param {string} [className] */
export const button = (label, onclick, className = "") =>
  h("button", { type: "button", className, onclick }, label);

/** @param {string} title @param {Child[]} tools @param {Child[]} content */
export const card = (title, tools, ...content) =>
  h(
    "section",
    { className: "card", tabIndex: -1 },
    h("header", {}, h("h2", {}, title), h("div", "cluster", ...tools)),
    ...content,
  );

/** @param {string} label @param {string} value @param {Child} note */
export const tile = (label, value, note) =>
  h("div", "tile", h("dt", {}, label), h("dd", "value", value), h("dd", "note", note));

/** @typedef {[term: string, value: Child][]} Facts a term with no value is not shown */

/** Returns the children of a list of definitions. @param {Facts} all */
export const facts = (all) =>
  all.flatMap(([term, value]) => (value ? [h("dt", {}, term), h("dd", {}, value)] : []));

/** @param {string} state of a session, a job or a host, which may be one that the page does not know */
export function badge(state) {
  const element = h("span", "badge", state);
  element.dataset.state = state;
  return element;
}

/** A bar that is `share` full. @param {number} share */
export function bar(share) {
  const level = h("span");
  level.style.width = format.percent(share);
  return h("span", "bar", level);
}

/** @param {string} label @param {[value: string, text: string][]} choices @param {() => void} onchange */
export const select = (label, choices, onchange) =>
  h("select", { ariaLabel: label, onchange }, ...options(choices));

/** @param {[value: string, text: string][]} choices */
export const options = (choices) => choices.map(([value, text]) => h("option", { value }, text));

/** A labelled slider with its value in words beside it. @param {string} label @param {() => void} oninput */
export function slider(label, oninput) {
  const input = h("input", { type: "range", ariaLabel: label, oninput });
  const words = h("span", "reading");
  return {
    element: h("div", "slider", h("span", {}, label), input, words),
    input,
    /** @param {string} text */
    describe(text) {
      words.textContent = input.ariaValueText = text;
    },
  };
}

/**
 * @template Row
 * @typedef {[heading: string, cell: (row: Row) => Child, className?: string]} Column
 */

/**
 * A table whose rows keep their elements from one update to the next.
 * @template Row
 * @param {(row: Row) => string | number} key @param {Column<Row>[]} columns
 */
export function table(key, columns) {
  const headings = columns.map(([text, , className = ""]) => h("th", { className }, text));
  const body = h("tbody");
  const grid = h("table", { hidden: true }, h("thead", {}, h("tr", {}, ...headings)), body);
  const note = h("p", "empty");
  const rowsFor = keyedChildren(body, () => ({ element: h("tr") }));
  return {
    element: h("div", "table", grid, note),
    /** @param {Row[]} rows @param {string} emptyText the text for an empty table */
    show(rows, emptyText) {
      rowsFor(rows.map(key)).forEach(({ element }, at) => {
        const cells = columns.map(([, cell, className = ""]) => h("td", className, cell(rows[at])));
        patch(element, ...cells);
      });
      grid.hidden = rows.length === 0;
      note.hidden = rows.length > 0;
      patch(note, emptyText);
    },
  };
}
