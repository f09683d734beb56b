// Numbers, sizes and times in words.

/** @import { MeshSession, Session } from "../types.d.ts" */

const exactly = new Intl.NumberFormat("en", { maximumSignificantDigits: 15 });
const roughly = new Intl.NumberFormat("en", { maximumSignificantDigits: 3, notation: "compact" });

/** @param {number} value */
export const number = (value) => exactly.format(value);

/** Formats a number briefly, for a chart's axis. @param {number} value */
export const short = (value) => roughly.format(value);

/** @param {number} share */
export const percent = (share) => `${(share * 100).toFixed(1)}%`;

/** @param {number} value @param {string} noun */
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * Adds a capital letter and a full stop. The settings `m` and `p` stay in lower case.
 * @param {string} text
 */
export const sentence = (text) =>
  text.replace(/^(?![mp] )./, (first) => first.toUpperCase()).replace(/(?<![.?!])$/, ".");

/**
 * Formats an amount of a resource, such as "96", "32G" or "1.5Gi". A large amount is rounded to two
 * decimals, of a binary unit unless it is a whole number of millions.
 * @param {number} value
 */
export function amount(value) {
  const [base, binary] = value % 1e6 === 0 ? [1000, ""] : [1024, "i"];
  const power = [5, 4, 3, 2].find((power) => base ** power <= value);
  if (power === undefined) return String(value);
  return `${Number((value / base ** power).toFixed(2))}${"MGTP"[power - 2]}${binary}`;
}

/** Formats an amount without rounding it. @param {number} value */
export function exactAmount(value) {
  const power = [4, 3, 2, 1].find((power) => value > 0 && value % 1024 ** power === 0);
  if (power === undefined || value % 1e6 === 0) return String(value);
  return `${value / 1024 ** power}${"KMGT"[power - 1]}i`;
}

/** @param {number[]} sides */
export const size = (sides) => sides.join(" × ");

/** @param {number[]} coordinates */
export const position = (coordinates) => `(${coordinates.join(", ")})`;

/** @param {{id: string | null, index: number}} thing an item or a job */
export const name = ({ id, index }) => id ?? `#${index}`;

/** Lists names, as in "a, b and 7 more". @param {{id: string | null, index: number}[]} things */
export function names(things, most = 6) {
  const more = things.length > most ? ` and ${number(things.length - most)} more` : "";
  return things.slice(0, most).map(name).join(", ") + more;
}

/** The index in a name such as "#12", or null. @param {string} text */
export const indexIn = (text) => (/^#\d{1,15}$/.test(text) ? Number(text.slice(1)) : null);

/** @param {Session} session */
export const isRoll = ({ kind, container }) => kind === "strip" && container.length === 1;

/** The word for what a strip or a roll uses. @param {Session} session */
export const extent = (session) => (isRoll(session) ? "length" : "height");

/** @param {Session} session */
export function kind(session) {
  const { kind, container } = session;
  const strip = isRoll(session) ? "Roll" : "Strip";
  return { bins: `${container.length}D bins`, strip, mesh: "Mesh" }[kind] ?? kind;
}

/** Describes which sides of a mesh are rings. @param {boolean[]} wrap */
export function rings(wrap) {
  const axes = ["x", "y", "z"].filter((_, axis) => wrap[axis]);
  if (axes.length === 0) return "no rings";
  if (axes.length === wrap.length) return axes.length === 1 ? "a ring" : "a torus";
  return axes.length === 1 ? `${axes[0]} is a ring` : `${axes.join(" and ")} are rings`;
}

/**
 * Returns the value that the lower bound applies to: the cost if there is a stock, or else the bins
 * or the height used.
 * @param {{used: number, cost?: number | null}} stats
 */
export const costOrUsed = ({ used, cost }) => cost ?? used;

/** How far above the lower bound a packing is. @param {{used: number, cost?: number | null, lower_bound: number}} stats */
export function excess(stats) {
  if (costOrUsed(stats) <= stats.lower_bound) return "optimal";
  return stats.lower_bound > 0
    ? `+${percent(costOrUsed(stats) / stats.lower_bound - 1)}`
    : `+${number(costOrUsed(stats))}`;
}

/** The size of a session's bins or mesh, or how many sizes or hosts it has. @param {Session} session */
export function container(session) {
  if (session.kind === "mesh" && session.hosts) return count(session.hosts.length, "host");
  return session.kind === "bins" && session.stock
    ? `${count(session.stock.length, "size")} in stock`
    : size(session.container);
}

/** Formats a duration in its two largest units. @param {number} seconds */
export function duration(seconds) {
  if (seconds < 59.5)
    return `${seconds < 1 ? Number(seconds.toPrecision(1)) : Math.round(seconds)} s`;
  const [unitSeconds, unit, parts, part] =
    seconds < 3600
      ? [60, "min", 60, "s"]
      : seconds < 86400
        ? [3600, "h", 60, "min"]
        : [86400, "d", 24, "h"];
  const rounded = Math.round((seconds / unitSeconds) * parts);
  const rest = rounded % parts;
  return `${number(Math.floor(rounded / parts))} ${unit}${rest ? ` ${rest} ${part}` : ""}`;
}

/**
 * Formats a duration to the millisecond, in a form that a duration field accepts.
 * @param {number} seconds
 */
export function exactDuration(seconds) {
  const ms = Math.round(seconds * 1000);
  const units = {
    d: Math.floor(ms / 86_400_000),
    h: Math.floor(ms / 3_600_000) % 24,
    min: Math.floor(ms / 60_000) % 60,
    s: (ms % 60_000) / 1000,
  };
  const parts = Object.entries(units).filter(([, value]) => value > 0);
  return parts.map(([unit, value]) => `${value} ${unit}`).join(" ") || "0 s";
}

/** The browser's time zone, such as "Europe/Berlin". */
export const ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone ?? "UTC";

/** @param {number} value */
const twoDigits = (value) => String(value).padStart(2, "0");

/**
 * Formats a time in the browser's zone, with its offset: "2027-01-31 09:00 UTC+1".
 * @param {number} seconds
 */
export function date(seconds) {
  const at = new Date(seconds * 1000);
  const day = [at.getFullYear(), at.getMonth() + 1, at.getDate()].map(twoDigits).join("-");
  const time = [at.getHours(), at.getMinutes(), at.getSeconds()].map(twoDigits).join(":");
  const ahead = -Math.round(at.getTimezoneOffset());
  const offset = `${ahead < 0 ? "-" : "+"}${Math.floor(Math.abs(ahead) / 60)}:${twoDigits(Math.abs(ahead) % 60)}`;
  return `${day} ${time.replace(/:00$/, "")} UTC${ahead ? offset.replace(/:00$/, "") : ""}`;
}

/** Formats a time on a mesh's clock. @param {MeshSession} session @param {number} seconds */
export function moment(session, seconds) {
  const isDate = session.clock !== "manual" && !Number.isNaN(new Date(seconds * 1000).getTime());
  return isDate ? date(seconds) : `${number(seconds)} s`;
}

/**
 * Formats a time relative to now, as in "in 5 min" or "2 h ago".
 * @param {number} seconds from now
 */
export const relative = (seconds) =>
  Math.abs(seconds) < 0.001
    ? "now"
    : seconds > 0
      ? `in ${duration(seconds)}`
      : `${duration(-seconds)} ago`;
