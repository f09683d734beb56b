// The fields of forms, and how what is typed into them becomes a request's body.

import { h } from "./dom.js";
import * as format from "./format.js";
import { options } from "./widgets.js";

/** @import { Session } from "../types.d.ts" */

/**
 * A form's field, which gives one member of a request's body.
 * @typedef {object} Field
 * @property {string} name its path in the body, such as `size` or `stock[0].cost`
 * @property {string} [alias] another name under which it may be sent
 * @property {string} label
 * @property {HTMLElement} element
 * @property {HTMLInputElement | HTMLSelectElement} input
 * @property {HTMLElement} hint
 * @property {() => unknown} read returns undefined for an empty field, and may throw a `FormError`
 */

/** An error that the page finds in a form, without asking the server. */
export class FormError extends Error {
  /** @param {string} message @param {Field["input"]} [input] the input that is wrong */
  constructor(message, input) {
    super(message);
    this.input = input;
  }
}

/**
 * @param {string} name @param {string} label @param {string} advice
 * @param {Field["input"]} input @param {Field["read"]} read
 * @returns {Field}
 */
function field(name, label, advice, input, read) {
  input.name = name;
  const hint = h("small", {}, advice);
  const element = h("label", "field", h("span", {}, label), input, hint);
  return { name, label, input, hint, read, element };
}

/**
 * Returns a function that makes text fields whose value `parse` reads.
 * @param {(text: string) => unknown} parse may throw a `FormError`
 */
export function parsedField(parse) {
  /** @param {string} name @param {string} label @param {string} [hint] @param {Partial<HTMLInputElement>} [properties] */
  return (name, label, hint = "", properties = {}) => {
    const input = h("input", { autocomplete: "off", spellcheck: false, ...properties });
    return field(name, label, hint, input, () => {
      try {
        if (input.validity.badInput) throw new FormError("it is not complete.");
        return input.value.trim() ? parse(input.value.trim()) : undefined;
      } catch (error) {
        throw error instanceof FormError
          ? new FormError(`${label}: ${error.message}`, input)
          : error;
      }
    });
  };
}

/** @param {string} text */
const isNumber = (text) => /^[-+.\de]+$/i.test(text) && Number.isFinite(Number(text));

/** @param {string} text */
export function toNumber(text) {
  if (isNumber(text)) return Number(text);
  throw new FormError(`“${text}” is not a number. Write one like 1220.5, with no unit or space.`);
}

const BETWEEN_SIDES = /[x×*]|,\s/i;
/** In "2440 1 220", a space may group digits as well as separate sides. */
const GROUPED_DIGITS = /(^|\s)\d{1,2}\s\d{3}\b/;

/** Splits "600 x 400", "600×400", "600, 400" or "600 400". @param {string} text */
export const splitSides = (text) =>
  text
    .split(BETWEEN_SIDES.test(text) ? BETWEEN_SIDES : /\s/)
    .map((side) => side.trim())
    .filter(Boolean);

/** @param {string} text */
function toSides(text) {
  if (!BETWEEN_SIDES.test(text) && GROUPED_DIGITS.test(text))
    throw new FormError(`“${text}” can be read in two ways. Put an x between the sides.`);
  return splitSides(text).map(toNumber);
}

/** The local time that a `datetime-local` input holds, in Unix seconds. @param {string} text */
function toTime(text) {
  const seconds = new Date(text).getTime() / 1000;
  const typed = text.replace("T", " ");
  if (!(seconds >= 0) || typed.indexOf("-") !== 4)
    throw new FormError("give a year from 1970 to 9999.");
  if (!format.date(seconds).startsWith(typed))
    throw new FormError(`${typed} does not exist in ${format.ZONE}, since the clocks skip it.`);
  return seconds;
}

export const textField = parsedField((text) => text);
export const numberField = parsedField(toNumber);
export const sidesField = parsedField(toSides);
/** A position has only whole numbers, so a comma or a space always separates two of them. */
export const positionField = parsedField((text) =>
  text
    .split(/[x×(),\s]/i)
    .filter(Boolean)
    .map(toNumber),
);
/** A point may have decimals, so its coordinates are separated as sides are: "10.5, 0". */
export const pointField = parsedField((text) => toSides(text.replace(/^\(|\)$/g, "")));
/** A duration is a number of seconds, or text such as "2h", which the server parses. */
export const durationField = parsedField((text) => (isNumber(text) ? Number(text) : text));

/**
 * Returns a function that makes fields for a list separated by commas.
 * @param {(entries: string[]) => unknown} parse
 */
export const listField = (parse) =>
  parsedField((text) =>
    parse(
      text
        .split(",")
        .map((entry) => entry.trim())
        .filter(Boolean),
    ),
  );

/** Splits a text at the first `separator`. @param {string} text @param {string} separator */
export function splitPair(text, separator) {
  const [key, ...value] = text.split(separator);
  return [key.trim(), value.join(separator).trim()];
}

/** A list of `key=value`, which gives an object. */
export const pairsField = listField((pairs) =>
  Object.fromEntries(pairs.map((pair) => splitPair(pair, "="))),
);

/**
 * A field for a date and a time in the browser's zone. Its hint shows the time with its UTC offset,
 * which matters in the hour that repeats when the clocks go back.
 * @param {string} name @param {string} label @param {string} hint
 */
function dateField(name, label, hint) {
  const date = parsedField(toTime)(name, label, hint, { type: "datetime-local" });
  date.element.firstElementChild?.append(h("small", {}, ` in ${format.ZONE}`));
  date.input.oninput = () => {
    const seconds = /** @type {number | undefined} */ (readIfValid(date));
    date.hint.textContent = seconds === undefined ? hint : format.date(seconds);
  };
  return date;
}

/**
 * A time on the session's clock: seconds for a manual clock, and otherwise a date.
 * @param {Session} session @param {string} name @param {string} label @param {string} hint
 */
export const timeField = (session, name, label, hint) =>
  session.kind === "mesh" && session.clock === "manual"
    ? numberField(name, `${label}, in seconds`, hint)
    : dateField(name, label, hint);

/** @param {string} name @param {string} label @param {[string, string][]} choices @param {string} [hint] */
export function choiceField(name, label, choices, hint = "") {
  const input = h("select", {}, ...options(choices));
  return field(name, label, hint, input, () => input.value || undefined);
}

/** @param {string} name @param {string} label @param {string} hint */
export function flagField(name, label, hint, checked = false) {
  const input = h("input", { type: "checkbox", checked });
  const flag = field(name, label, hint, input, () => input.checked);
  flag.element.classList.add("flag");
  return flag;
}

/** Returns the field's value, or undefined if its text is not valid yet. @param {Field} field */
export function readIfValid({ read }) {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof FormError)) throw error;
  }
}

/** Builds a request's body from the fields that are not hidden. @param {Field[]} fields */
export function bodyOf(fields) {
  /** @type {Record<string, any>} */
  const body = {};
  for (const { name, read } of fields.filter(({ element }) => !element.closest("[hidden]"))) {
    const keys = name.split(/[.[\]]+/);
    const holder = keys
      .slice(0, -1)
      .reduce((outer, key, at) => (outer[key] ??= isNumber(keys[at + 1]) ? [] : {}), body);
    holder[keys[keys.length - 1]] = read();
  }
  return body;
}

/** @param {Field[]} fields */
export const grid = (fields) => h("div", "fields", ...fields.map(({ element }) => element));
