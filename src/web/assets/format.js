// Numbers, sizes and times in words.

/** @import { MeshSession, Session } from "../types.d.ts" */

const exactly = new Intl.NumberFormat("en", { maximumSignificantDigits: 15 });
const roughly = new Intl.NumberFormat("en", { maximumSignificantDigits: 3, notation: "compact" });

/** @param {number} value */
export const number = (value) => exactly.format(value);

/** For an axis. @param {number} value */
export const short = (value) => roughly.format(value);

/** @param {number} share */
export const percent = (share) => `${(share * 100).toFixed(1)}%`;

/** @param {number} amount @param {string} noun */
export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;

/** @param {number[]} sides */
export const size = (sides) => sides.join(" × ");

/** @param {number[]} coordinates */
export const position = (coordinates) => `(${coordinates.join(", ")})`;

/** @param {{id: string | null, index: number}} thing an item or a job */
export const name = ({ id, index }) => id ?? `#${index}`;

/** @param {Session} session */
export const kind = ({ kind, container }) =>
  ({ bins: `${container.length}D bins`, strip: "Strip", mesh: "Mesh" })[kind];

/** Which sides of a mesh are rings. @param {boolean[]} wrap */
export function rings(wrap) {
  const axes = ["x", "y", "z"].filter((_, axis) => wrap[axis]);
  if (axes.length === 0) return "no rings";
  if (axes.length === wrap.length) return axes.length === 1 ? "a ring" : "a torus";
  return axes.length === 1 ? `${axes[0]} is a ring` : `${axes.join(" and ")} are rings`;
}

/** What the lower bound is on: the cost of a stock, or else the bins or the height used. @param {{used: number, cost?: number | null}} stats */
export const spent = ({ used, cost }) => cost ?? used;

/** How far above the lower bound a packing is. @param {{used: number, cost?: number | null, lower_bound: number}} stats */
export function excess(stats) {
  if (spent(stats) <= stats.lower_bound) return "optimal";
  return stats.lower_bound > 0
    ? `+${percent(spent(stats) / stats.lower_bound - 1)}`
    : `+${number(spent(stats))}`;
}

/** The size of a session's bins, or how many sizes there are. @param {Session} session */
export const container = (session) =>
  session.kind === "bins" && session.stock
    ? `${count(session.stock.length, "size")} in stock`
    : size(session.container);

/** In its two largest units. @param {number} seconds */
export function duration(seconds) {
  if (seconds < 59.5)
    return `${seconds < 1 ? Number(seconds.toPrecision(1)) : Math.round(seconds)} s`;
  const [whole, unit, parts, part] =
    seconds < 3600
      ? [60, "min", 60, "s"]
      : seconds < 86400
        ? [3600, "h", 60, "min"]
        : [86400, "d", 24, "h"];
  const rounded = Math.round((seconds / whole) * parts);
  const rest = rounded % parts;
  return `${number(Math.floor(rounded / parts))} ${unit}${rest ? ` ${rest} ${part}` : ""}`;
}

/** A time on a mesh's clock. @param {MeshSession} session @param {number} seconds */
export function moment(session, seconds) {
  const date = new Date(seconds * 1000);
  if (session.clock === "manual" || Number.isNaN(date.getTime())) return `${number(seconds)} s`;
  return date.toISOString().replace("T", " ").replace(/\..*/, " UTC");
}

/** "in 5 min", "2 h ago". @param {number} seconds from now */
export const relative = (seconds) =>
  Math.abs(seconds) < 0.001
    ? "now"
    : seconds > 0
      ? `in ${duration(seconds)}`
      : `${duration(-seconds)} ago`;
