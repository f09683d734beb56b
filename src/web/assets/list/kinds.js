// What a list can be packed into, with the words and the example for each.

/**
 * @typedef {object} Kind
 * @property {string} label
 * @property {string} bin the word for one bin
 * @property {string} item the word for one item
 * @property {string[]} sides the names of an item's x, y and z
 * @property {string} measure what a size without a cost is counted by
 * @property {string} size an example of a bin's size
 * @property {Rules} rules the rules at first
 * @property {{text: string, rules: Rules}} example a list for bins of `size`
 */

/** @typedef {Record<string, string | boolean>} Rules what the fields for rules hold, by name */

/** The units of length, by the API's names. @type {Record<string, string>} */
export const UNITS = { mm: "mm", cm: "cm", m: "m", in: "inches", ft: "feet" };

/** @param {string} unit */
export const unitName = (unit) => UNITS[unit] ?? unit;

/** Joins rows as a spreadsheet does when its cells are copied. @param {string[]} rows */
const cells = (...rows) => rows.join("\n").replaceAll(", ", "\t");

/** @type {Record<string, Kind>} */
export const KINDS = {
  sheets: {
    label: "Sheets",
    bin: "sheet",
    item: "part",
    sides: ["Length", "Width"],
    measure: "area",
    size: "2440 × 1220",
    rules: { guillotine: true },
    example: {
      rules: { gap: "3", trim: "10", guillotine: true },
      text: cells(
        "Part, Length (mm), Width (mm), Qty, Material",
        "tall side, 2100, 580, 2, Birch ply",
        "base side, 720, 560, 6, Birch ply",
        "base floor, 564, 560, 3, Birch ply",
        "shelf, 562, 500, 6, Birch ply",
        "rail, 564, 100, 3, Birch ply",
        "tall door, 1297, 597, 1, MDF",
        "base door, 715, 597, 3, MDF",
        "drawer front, 597, 176, 3, MDF",
      ),
    },
  },
  bars: {
    label: "Bars",
    bin: "bar",
    item: "part",
    sides: ["Length"],
    measure: "length",
    size: "6000",
    rules: {},
    example: {
      rules: { gap: "3" },
      text: cells(
        "Part, Length (mm), Qty",
        "post, 2350, 6",
        "rail, 1780, 8",
        "brace, 940, 7",
        "spacer, 310, 9",
      ),
    },
  },
  roll: {
    label: "Roll",
    bin: "roll",
    item: "part",
    sides: ["Width", "Length"],
    measure: "length",
    size: "1500",
    rules: {},
    example: {
      rules: { gap: "5", trim: "10", rotate: "any" },
      text: cells(
        "Part, Length (mm), Width (mm), Qty",
        "banner, 2000, 850, 2",
        "poster, 841, 594, 4",
        "sign, 600, 300, 5",
      ),
    },
  },
  cartons: {
    label: "Cartons",
    bin: "carton",
    item: "item",
    sides: ["Length", "Width", "Height"],
    measure: "volume",
    size: "60 × 40 × 40",
    rules: { rotate: "upright" },
    example: {
      rules: { rotate: "upright", max_weight: "20", support: "0.75" },
      text: cells(
        "Item, Length (cm), Width (cm), Height (cm), Weight (kg), Qty",
        "kettle, 24, 20, 26, 1.4, 3",
        "toaster, 32, 20, 20, 2.1, 2",
        "plates, 28, 28, 12, 4.5, 3",
        "mug, 12, 10, 11, 0.4, 12",
      ),
    },
  },
};

/** The name of the first kind whose items have this many sides. @param {number} sides */
export const kindWithSides = (sides) =>
  Object.keys(KINDS).find((name) => KINDS[name].sides.length === sides) ?? "sheets";
