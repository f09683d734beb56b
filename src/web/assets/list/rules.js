// The fields for the rules that suit each kind of list.

import { choiceField, flagField, numberField } from "../fields.js";
import { UNITS } from "./kinds.js";
import { lengthsField } from "./sizes.js";

/** @import { Field } from "../fields.js" */
/** @import { Kind, Rules } from "./kinds.js" */

const NONE = { placeholder: "0" };
const lengthField = lengthsField(1, "3 or 1/8");

const unitField = () =>
  choiceField(
    "unit",
    "Unit",
    Object.entries({ "": "As in the list", ...UNITS }),
    "Lengths in other units are converted.",
  );

/** @param {Kind} kind */
function cuttingRules({ bin, sides }) {
  const isSawn = bin !== "roll";
  const example = sides.length === 1 ? "300" : "300 × 100";
  const ofFlatParts = [
    choiceField(
      "rotate",
      "Turn parts",
      Object.entries({ "": "No: keep the grain", any: "Yes, if the list allows" }),
      `Unturned, a part's length lies along the ${isSawn ? "sheet's first side" : "roll"}.`,
    ),
    flagField("guillotine", "Edge-to-edge cuts", "For a panel saw. The plan then lists each cut."),
  ];
  return [
    isSawn
      ? lengthField("gap", "Kerf", "The width of a saw cut.", NONE)
      : lengthField("gap", "Gap", "The least distance between two parts.", NONE),
    lengthField("trim", "Trim", `Cut off each ${sides.length === 1 ? "end" : "edge"} first.`, NONE),
    lengthsField(sides.length, example)(
      "min_offcut",
      "Smallest offcut",
      "Smaller ones are waste.",
      {
        placeholder: `a tenth of the ${sides.length === 1 ? "length" : "width"}`,
      },
    ),
    ...(sides.length === 2 ? ofFlatParts : []),
  ];
}

const boxRules = () => [
  choiceField(
    "rotate",
    "Turn items",
    Object.entries({ "": "No", upright: "Yes, kept upright", any: "Yes, any way" }),
  ),
  numberField("max_weight", "Weight limit", "For each carton. The list then needs weights.", {
    placeholder: "none",
  }),
  numberField("support", "Support", "From 0 to 1: how much of an item's base rests on something."),
  lengthField("gap", "Gap", "The least distance between two items.", NONE),
];

/** @param {Kind} kind @param {Rules} typed what the fields hold at first */
export function ruleFields(kind, typed) {
  const fields = [unitField(), ...(kind.sides.length === 3 ? boxRules() : cuttingRules(kind))];
  for (const { name, input } of fields) {
    if (input.type === "checkbox") Object.assign(input, { checked: typed[name] === true });
    else input.value = String(typed[name] ?? "");
  }
  return fields;
}

/** @param {Field[]} fields @returns {Rules} */
export const typedRules = (fields) =>
  Object.fromEntries(
    fields.map(({ name, input, read }) => [
      name,
      input.type === "checkbox" ? read() === true : input.value,
    ]),
  );
