// The totals of a packed list, and their distance from the lower bound.

import * as format from "../format.js";
import { bar, tile } from "../widgets.js";
import { unitName } from "./kinds.js";

/** @import { Plan, PlanMaterial } from "../../types.d.ts" */
/** @import { Kind } from "./kinds.js" */

/**
 * The least that any plan takes of bins or of a roll, or null if the bins have several sizes.
 * @param {PlanMaterial} material
 */
function leastUsed({ stats: { used, cost, lower_bound }, settings: { stock } }) {
  if (!stock) return lower_bound;
  // With a stock the bound is on the cost, and bins are bought whole.
  return stock.length === 1 && cost ? Math.ceil((lower_bound / cost) * used - 1e-9) : null;
}

/** @param {PlanMaterial[]} materials @param {Kind} kind @param {string | null} unit of the lengths */
function totalsOf(materials, kind, unit) {
  /** @param {(material: PlanMaterial) => number | null | undefined} figure */
  const sum = (figure) =>
    Number(materials.reduce((total, each) => total + (figure(each) ?? 0), 0).toPrecision(12));
  const [used, cost] = [sum(({ stats }) => stats.used), sum(({ stats }) => stats.cost)];
  const hasPrices = materials.some(({ settings }) => settings.stock?.some(({ cost }) => cost));
  const isRoll = kind.bin === "roll";
  /** @param {number} value */
  const amount = (value) =>
    isRoll ? `${format.number(value)}${unit ? ` ${unit}` : ""}` : format.count(value, kind.bin);

  const isByCost = materials.some((material) => leastUsed(material) === null);
  const bound = sum(isByCost ? ({ stats }) => stats.lower_bound : leastUsed);
  const spent = isByCost ? cost : used;
  const ofCost = hasPrices
    ? `any plan costs at least ${format.number(bound)}`
    : `measured by the ${kind.measure} of the stock`;
  const excess = format.excess({ used: spent, lower_bound: bound });
  return {
    items: sum(({ stats }) => stats.items),
    used,
    usedInWords: isRoll ? `${amount(used)} long` : amount(used),
    price: hasPrices && `at a cost of ${format.number(cost)}`,
    distance: isByCost || isRoll ? excess : `+${amount(used - bound)}`,
    isOptimal: spent <= bound,
    boundInWords: isByCost ? ofCost : `any plan needs at least ${amount(bound)}`,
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
      isRoll ? reading.unit && unitName(reading.unit) : totals.price,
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
