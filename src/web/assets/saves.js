// Prevents a save from being stored twice. A form whose answer was lost is sent again with the same
// retry key, even if the form was closed in between.

import { Problem, write } from "./api.js";
import { randomKey, visitId } from "./visit.js";

/**
 * @typedef {object} Attempt
 * @property {string} key the same for every try of one save
 * @property {boolean} isRepeat whether an earlier try may have been stored
 */

/**
 * What the server did, in a sentence or two.
 * @typedef {{text: string, hadEffect: boolean}} Result
 */

/** @param {string} text @returns {Result} */
export const done = (text) => ({ text, hadEffect: true });

/** @param {string} text @returns {Result} */
export const noEffect = (text) => ({ text, hadEffect: false });

/** An earlier try was stored after all, and the form has been changed since. */
export class EarlierTryStored extends Error {}

/** Whether a write that failed in this way may have been stored. @param {unknown} error */
export const mayBeStored = (error) =>
  error instanceof Problem &&
  (error.status === 0 || (error.status >= 500 && error.document.code !== "overloaded"));

/** The keys of the saves whose outcome is not known, by visit and subject. @type {Map<string, string>} */
const unansweredSaves = new Map();

/**
 * @param {string} subject what is saved, such as a form's title
 * @param {(attempt: Attempt) => Promise<Result>} send
 */
export async function saveOnce(subject, send) {
  const name = `${visitId()} ${subject}`;
  const attempt = {
    key: unansweredSaves.get(name) ?? randomKey(),
    isRepeat: unansweredSaves.has(name),
  };
  try {
    const result = await send(attempt);
    unansweredSaves.delete(name);
    return { ...result, isRepeat: attempt.isRepeat };
  } catch (error) {
    if (mayBeStored(error)) unansweredSaves.set(name, attempt.key);
    if (error instanceof EarlierTryStored) unansweredSaves.delete(name);
    throw error;
  }
}

/**
 * The result of creating an item or a job. `how` says whether it was `"stored"` now, was stored by
 * an `"earlier try"` of this save, or has an id that was `"there before"`.
 * @template T
 * @typedef {{value: T, how: "stored" | "earlier try" | "there before"}} Created
 */

/** @template T @param {string} path @param {Record<string, unknown>} body @param {Attempt} attempt @returns {Promise<Created<T>>} */
export async function create(path, body, { key }) {
  try {
    const { value, isNew } = await write("POST", path, body, { retry_key: key });
    const repeated = body.id === undefined ? "earlier try" : "there before";
    return { value: /** @type {T} */ (value), how: isNew ? "stored" : repeated };
  } catch (error) {
    const isOtherContent = error instanceof Problem && error.document.field === "retry_key";
    throw isOtherContent ? new EarlierTryStored() : error;
  }
}
