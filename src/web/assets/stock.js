// A session's stock of bin sizes: the fields in which it is entered, and the card that shows it.

import { h } from "./dom.js";
import { grid, FormError, numberField, sidesField, textField } from "./fields.js";
import * as format from "./format.js";
import { button, card, table } from "./widgets.js";

/** @import { PackingSession, Stock } from "../types.d.ts" */
/** @import { Column } from "./widgets.js" */
/** @import { Field } from "./fields.js" */

/**
 * Returns a list with the column of this field, or an empty list if no size has the field.
 * @param {Stock[]} stock @param {"max_weight" | "tare" | "trim"} field @param {string} heading
 * @returns {Column<Stock>[]}
 */
function optionalColumn(stock, field, heading) {
  /** @param {Stock} entry */
  const cell = ({ [field]: value }) => (value === undefined ? "" : format.number(value));
  return stock.some(cell) ? [[heading, cell, "number"]] : [];
}

/**
 * Returns a list with the stock's card, or an empty list if the session has no stock.
 * @param {PackingSession} session
 */
export function stockCard({ stock }) {
  if (!stock) return [];
  const sizes = table(
    (/** @type {Stock} */ entry) => entry.id,
    [
      ["Name", (entry) => entry.id, "name wrapped"],
      ["Size", (entry) => format.size(entry.size)],
      [
        "At first",
        (entry) => (entry.count === null ? "no limit" : format.number(entry.count)),
        "number",
      ],
      ["Cost", (entry) => format.number(entry.cost), "number"],
      ...optionalColumn(stock, "max_weight", "Weight limit"),
      ...optionalColumn(stock, "tare", "Tare"),
      ...optionalColumn(stock, "trim", "Trim"),
    ],
  );
  sizes.show(stock, "");
  return [card("Stock", [], sizes.element)];
}

/** Makes the fields for a list of stock sizes, which starts empty. @param {() => void} onchange */
export function stockFields(onchange) {
  /** @type {Set<Field[]>} */
  const sizes = new Set();
  const list = h("div", "stock");

  function addSize() {
    const fields = [
      sidesField("size", "Sides", "", { required: true, oninput: onchange }),
      numberField("count", "Count", "", { placeholder: "no limit" }),
      numberField("cost", "Cost", "", { placeholder: "its volume" }),
      textField("id", "Name"),
      numberField("max_weight", "Weight limit", "", { placeholder: "none" }),
      numberField("tare", "Tare", "", { placeholder: "0" }),
      numberField("trim", "Own trim"),
    ];
    const row = grid(fields);
    row.append(
      button(
        "Remove",
        () => {
          sizes.delete(fields);
          row.remove();
          onchange();
        },
        "small",
      ),
    );
    sizes.add(fields);
    list.append(row);
    fields[0].input.focus();
    onchange();
  }

  const hint = h(
    "small",
    "muted",
    "In place of one container: several sizes, of which the cheapest are taken.",
  );
  const element = h(
    "fieldset",
    {},
    h("legend", {}, "Stock"),
    list,
    h("div", "cluster", button("Add a size", addSize, "small"), hint),
  );
  const fields = () =>
    [...(element.hidden ? [] : sizes)].flatMap((row, at) =>
      row.map((field) => ({
        ...field,
        name: `stock[${at}].${field.name}`,
        label: `${field.label} of size ${at + 1}`,
      })),
    );
  return {
    element,
    /** @param {boolean} isOffered */
    offer(isOffered) {
      // Hidden fields are also disabled, so that the browser's validation ignores them.
      element.hidden = element.disabled = !isOffered;
    },
    fields,
    /**
     * Refuses a list in which only some sizes have a cost. The default cost is a size's volume,
     * which cannot be compared with prices.
     */
    checkCosts() {
      const costs = fields().filter(({ name }) => name.endsWith(".cost"));
      const missing = costs.filter(({ read }) => read() === undefined);
      if (missing.length === 0 || missing.length === costs.length) return;
      const advice = "Give every size a cost, or none. An offcut that you have already may cost 0.";
      throw new FormError(advice, missing[0].input);
    },
  };
}
