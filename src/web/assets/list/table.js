// The start of a file as it was read, with a choice above each column.

import { h } from "../dom.js";
import * as format from "../format.js";
import { select } from "../widgets.js";

/** @import { ReadLine, Reading } from "../../types.d.ts" */

/**
 * @param {Reading} reading
 * @param {string[]} roles of the columns @param {Record<string, string>} labels of the roles to offer
 * @param {(column: number, role: string) => void} choose
 */
export function readTable({ format: fileFormat, table, doubts, bad_rows }, roles, labels, choose) {
  const isFixed = fileFormat === "atlas" || fileFormat === "benchmark";
  const named = doubts.flatMap(({ columns }) => columns);
  // A doubt about the header names no column, and then every role is a guess.
  const isGuess = doubts.some(({ kind }) => kind.endsWith("-header"));
  const doubted = [...roles.keys()].filter((at) => named.includes(at) || (isGuess && roles[at]));
  const markedLines = [...doubts, ...bad_rows].map(({ line }) => line);
  /** @param {number} at */
  const classOf = (at) => `${roles[at] ? "" : "unused"} ${doubted.includes(at) ? "doubted" : ""}`;
  const shown = [...table.columns.keys()].filter(
    (at) => roles[at] || table.columns[at].heading || table.rows.some(({ cells }) => cells[at]),
  );

  /** @param {number} at */
  function headingCell(at) {
    const [{ heading }, role] = [table.columns[at], roles[at]];
    // The reader knows more roles than are offered.
    const choices = Object.entries({ ...labels, [role]: labels[role] ?? format.capital(role) });
    const choice = select(`Column ${heading || at + 1}`, choices, () => choose(at, choice.value));
    Object.assign(choice, { value: role, name: `column-${at}`, disabled: isFixed });
    return h("th", { scope: "col", className: classOf(at) }, choice, h("div", {}, heading));
  }

  /** @param {ReadLine} row */
  function rowOf(row) {
    const { line, cells } = row;
    const content = table.skipped.includes(row)
      ? [h("td", { colSpan: shown.length, className: "skipped" }, `Skipped: ${cells[0]}`)]
      : shown.map((at) => h("td", classOf(at), cells[at]));
    const number = h("th", { scope: "row" }, String(line));
    return h("tr", markedLines.includes(line) ? "marked" : "", number, ...content);
  }

  const rows = [...table.skipped, ...table.rows].sort((first, other) => first.line - other.line);
  return h(
    "table",
    {},
    h("thead", {}, h("tr", {}, h("th", { scope: "col" }, "Line"), ...shown.map(headingCell))),
    h("tbody", {}, ...rows.map(rowOf)),
  );
}
