// The totals of a packed list, and their distance from the lower bound.

import * as format from "../format.js";
import { bar, tile } from "../widgets.js";

/** @import { Plan, PlanMaterial } from "../../types.d.ts" */
/** @import { Kind } from "./kinds.js" */

/** @param {PlanMaterial[]} materials @param {Kind} kind @param {string | null} unit of the lengths */
function totalsOf(materials, kind, unit) {
  /** @param {"items" | "used" | "cost" | "lower_bound"} figure */
  const sum = (figure) =>
    Number(materials.reduce((total, { stats }) => total + (stats[figure] ?? 0), 0).toPrecision(12));
  const stock = materials.flatMap(({ settings }) => settings.stock ?? []);
  const cost = stock.length > 0 ? sum("cost") : undefined;
  const [used, bound, hasPrices] = [
    sum("used"),
    sum("lower_bound"),
    stock.some(({ cost }) => cost),
  ];
  /** @param {number} value */
  const amount = (value) =>
    kind.bin === "roll"
      ? `${format.number(value)} ${unit ?? "long"}`
      : format.count(value, kind.bin);

  const isOptimal = (cost ?? used) <= bound;
  const isCounted = cost === undefined && kind.bin !== "roll";
  const excess = format.excess({ used, cost, lower_bound: bound });
  const ofStock = hasPrices
    ? `no plan costs less than ${format.number(bound)}`
    : `measured by the ${kind.measure} of the stock`;
  return {
    items: sum("items"),
    used,
    usedInWords: amount(used),
    price: hasPrices && `at a cost of ${format.number(cost ?? 0)}`,
    distance: isCounted && !isOptimal ? `+${amount(used - bound)}` : excess,
    isOptimal,
    boundInWords: cost === undefined ? `no plan takes less than ${amount(bound)}` : ofStock,
  };
}

/** @param {Plan} plan @param {Kind} kind */
export function totalTiles({ materials, unplaced_count, reading }, kind) {
  const totals = totalsOf(materials, kind, reading.unit);
  const isRoll = kind.bin === "roll";
  const { fill } = materials[0].stats;
  return [
    tile(
      `${format.capital(kind.item)}s placed`,
      format.number(totals.items),
      unplaced_count > 0 && `of ${format.number(totals.items + unplaced_count)}`,
    ),
    tile(
      isRoll ? "Length" : kind.label,
      format.number(totals.used),
      isRoll ? reading.unit : totals.price,
    ),
    tile(
      "Over the lower bound",
      totals.isOptimal ? "Optimal" : totals.distance,
      totals.boundInWords,
    ),
    materials.length > 1
      ? tile("Materials", format.number(materials.length), "each packed apart")
      : tile("Fill", format.percent(fill), bar(fill)),
  ];
}

/** One material's totals in a line. @param {PlanMaterial} material @param {Kind} kind @param {string | null} unit */
export function totalsLine(material, kind, unit) {
  const { items, usedInWords, price, distance, isOptimal } = totalsOf([material], kind, unit);
  return [
    format.count(items, kind.item),
    price ? `${usedInWords} ${price}` : usedInWords,
    `${format.percent(material.stats.fill)} full`,
    isOptimal ? "optimal" : `${distance} over the lower bound`,
  ].join(" · ");
}
