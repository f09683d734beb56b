// A session's stock: the fields that give one, and the card that shows it.

import { bodyOf, grid, numberField, numbersField, textField } from "./dialog.js";
import { h } from "./dom.js";
import * as format from "./format.js";
import { button, card, table } from "./widgets.js";

/** @import { PackingSession, Stock } from "../types.d.ts" */
/** @import { Field } from "./dialog.js" */

/** The card, or none if there is no stock. @param {PackingSession} session */
export function stockCard({ stock }) {
  if (!stock) return [];
  const sizes = table(
    (/** @type {Stock} */ each) => each.id,
    [
      ["Id", (each) => each.id, "name"],
      ["Size", (each) => format.size(each.size)],
      [
        "At first",
        (each) => (each.count === null ? "no limit" : format.number(each.count)),
        "number",
      ],
      ["Cost", (each) => format.number(each.cost), "number"],
    ],
  );
  sizes.show(stock, "");
  return [card("Stock", [], sizes.element)];
}

/** A list of sizes that starts empty. @param {() => void} onchange */
export function stockFields(onchange) {
  /** @type {Set<Field[]>} */
  const sizes = new Set();
  const list = h("div", "stock");

  function addSize() {
    const fields = [
      numbersField("size", "Sides", "", { required: true, oninput: onchange }),
      numberField("count", "Count", "", { placeholder: "no limit" }),
      numberField("cost", "Cost", "", { placeholder: "its volume" }),
      textField("id", "Name"),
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
  return {
    element,
    /** @param {boolean} isOffered */
    offer(isOffered) {
      // A disabled field is not validated, so a hidden one cannot stop the form.
      element.hidden = element.disabled = !isOffered;
    },
    read: () => (element.hidden || sizes.size === 0 ? undefined : [...sizes].map(bodyOf)),
  };
}
