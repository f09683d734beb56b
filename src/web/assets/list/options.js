// The options for reading a file that are not about one column.

import { h } from "../dom.js";
import { choiceField, grid, textField } from "../fields.js";
import { options } from "../widgets.js";

/** @import { ReadQuery, Reading } from "../../types.d.ts" */

/** After one of these changes, the earlier choices of columns would be about another table. */
const CHOOSE_THE_TABLE = ["sheet", "header", "separator"];

/** @param {string} name @param {string} label @param {Record<string, string>} choices */
const choice = (name, label, choices) =>
  choiceField(name, label, [["", "As detected"], ...Object.entries(choices)]);

/** @param {boolean} isStock @param {(change: ReadQuery) => void} onchange */
export function readingOptions(isStock, onchange) {
  const sheet = choiceField("sheet", "Sheet of the workbook", []);
  const grouping = {
    apart: "Packed apart",
    together: "Packed together",
    "fill-down": "Apart; empty is as above",
  };
  const others = [
    textField("header", "Line of the header", "0 if there is none.", { type: "number", min: "0" }),
    choice("decimal", "Decimal mark", { point: "Point: 1,234.5", comma: "Comma: 1.234,5" }),
    choice("separator", "Between cells", { ",": "Comma", ";": "Semicolon", tab: "Tab" }),
    textField("encoding", "Encoding", "Such as cp1251, if letters look wrong."),
    ...(isStock ? [] : [choice("materials", "Materials", grouping)]),
  ];
  const fields = [sheet, ...others];
  for (const { name, input } of fields) {
    const forgotten = CHOOSE_THE_TABLE.includes(name) && { columns: null, ignore_column: [] };
    const toValue = name === "header" ? Number : String;
    input.onchange = () => {
      const value = input.value.trim() ? toValue(input.value.trim()) : null;
      onchange({ ...forgotten, ...(name === "sheet" && { header: null }), [name]: value });
    };
  }
  return {
    fields,
    sheet: sheet.element,
    others: h("details", {}, h("summary", {}, "More about reading this file"), grid(others)),
    /** @param {Record<string, unknown>} query @param {Reading | null} reading */
    show(query, reading) {
      const names = reading?.sheets ?? [];
      sheet.input.replaceChildren(...options(names.map((name) => [name, name])));
      sheet.element.hidden = names.length < 2;
      sheet.input.value = String(query.sheet ?? reading?.sheet ?? "");
      for (const { name, input } of others)
        if (input !== document.activeElement) input.value = String(query[name] ?? "");
    },
  };
}
