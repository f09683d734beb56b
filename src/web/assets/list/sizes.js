// The sizes of bins that the user types: one container, or a stock with counts, costs and materials.

import { h } from "../dom.js";
import { choiceField, FormError, grid, numberField, parsedField } from "../fields.js";
import * as format from "../format.js";
import { button, options } from "../widgets.js";
import { unitName } from "./kinds.js";
import { materialName } from "./reading.js";

/** @import { Reading } from "../../types.d.ts" */
/** @import { Field } from "../fields.js" */
/** @import { Kind } from "./kinds.js" */

const BETWEEN_SIDES = /[x×*]/i;
/** A comma before three digits may group them, so the server is left to refuse it. */
const DECIMAL_COMMA = /(?<=\d),(?=\d\d?(?!\d))/g;

/**
 * Returns a function that makes fields for this many lengths. They stay text, because the server
 * reads units and fractions.
 * @param {number} count @param {string} example
 */
export const lengthsField = (count, example) =>
  parsedField((text) => {
    if (text.split(BETWEEN_SIDES).length === count) return text.replace(DECIMAL_COMMA, ".");
    throw new FormError(`give ${format.count(count, "length")}, as in ${example}.`);
  });

/** The sides in a text that has only plain numbers, or else null. @param {string} text */
export function plainSides(text) {
  const sides = text.split(BETWEEN_SIDES).map((side) => side.trim());
  return sides.every((side) => /^\d{1,9}(\.\d{1,6})?$/.test(side)) ? sides.map(Number) : null;
}

/** A choice of material is its name and its thickness, with a tab between them. @param {string} value */
function toMaterial(value) {
  const [name, thickness] = value.split("\t");
  return { name, thickness };
}

/**
 * @param {Kind} kind @param {Record<string, string>[]} typed what the fields hold at first
 * @param {() => void} onchange called when a size is added or removed
 */
export function sizeList(kind, typed, onchange) {
  const isRoll = kind.bin === "roll";
  /** @type {Set<Record<"size" | "count" | "cost" | "material", Field>>} */
  const rows = new Set();
  /** @type {Reading | null} */
  let reading = null;
  const list = h("div", "sizes");
  const unitHint = h("small");

  /** @param {Record<string, string>} values */
  function add(values) {
    const label = isRoll ? "Width of the roll" : `Size of a ${kind.bin}`;
    const sizeField = lengthsField(kind.size.split(BETWEEN_SIDES).length, kind.size);
    const row = {
      size: sizeField("size", label, "", { placeholder: `such as ${kind.size}` }),
      count: numberField("count", "In stock", "", { placeholder: "no limit" }),
      cost: numberField("cost", "Cost of one", "", { placeholder: "optional" }),
      material: choiceField("material", "Material", [[values.material ?? "", ""]]),
    };
    const fields = Object.values(row);
    for (const { name, input } of fields) input.value = values[name] ?? "";
    const element = grid(isRoll ? [row.size] : fields);
    function remove() {
      rows.delete(row);
      element.remove();
      if (rows.size === 0) add({});
      onchange();
    }
    if (!isRoll) element.append(button("Remove", remove, "small"));
    rows.add(row);
    list.append(element);
    follow(reading);
    return row;
  }

  /** Offers the list's materials, and says which unit the list has. @param {Reading | null} latest */
  function follow(latest) {
    reading = latest;
    const ofList = (reading?.materials ?? []).filter(materialName);
    const values = ofList.map(({ name, thickness }) => `${name ?? ""}\t${thickness ?? ""}`);
    for (const { material } of rows) {
      const chosen = material.input.value;
      /** @type {[string, string][]} */
      const choices = [...new Set(["", ...values, chosen])].map((value) => [
        value,
        value.replace("\t", " ").trim() || "Any",
      ]);
      material.input.replaceChildren(...options(choices));
      material.input.value = chosen;
      material.element.hidden = choices.length === 1;
    }
    const own =
      reading?.container && ` Left empty, it is the file's ${format.size(reading.container)}.`;
    const unit = reading?.unit ? unitName(reading.unit) : "the list's unit";
    unitHint.textContent = `Lengths are in ${unit}, unless you name another: 250 cm, 8', 1/8".${own || ""}`;
  }

  for (const values of typed.length > 0 ? typed : [{}]) add(values);
  const filled = () => [...rows].filter(({ size }) => size.input.value.trim());
  return {
    element: h("div", "stacked", list, unitHint),
    addButton: button("Add a size", () => add({}).size.input.focus(), "small"),
    follow,
    firstField: () => [...rows][0].size,
    /** The field for the sides of each size that is sent. */
    sizeFields: () => filled().map(({ size }) => size),
    typed: () =>
      [...rows].map((row) =>
        Object.fromEntries(Object.values(row).map(({ name, input }) => [name, input.value])),
      ),
    /** The sizes as rows of a file of stock, without their empty cells. May throw a `FormError`. */
    read() {
      const sizes = filled().map(({ size, count, cost, material }) => {
        const { name, thickness } = toMaterial(material.input.value);
        const cells = { size: size.read(), count: count.read(), cost: cost.read() };
        const all = Object.entries({ ...cells, material: name, thickness });
        return Object.fromEntries(all.filter(([, value]) => value !== undefined && value !== ""));
      });
      // A size without a cost is counted by its area, which cannot be compared with a price.
      const unpriced = sizes.findIndex(({ cost }) => cost === undefined);
      if (unpriced < 0 || !sizes.some(({ cost }) => cost)) return sizes;
      const advice = "Give every size a cost, or none. An offcut that you have already may cost 0.";
      throw new FormError(advice, filled()[unpriced].cost.input);
    },
  };
}
