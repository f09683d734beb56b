// Puts the server's refusals in the page's words: a field by its label, a time in the local zone,
// and a job by its id.

import { messageOf, Problem } from "./api.js";
import { FormError } from "./fields.js";
import * as format from "./format.js";
import { labelOfSetting } from "./settings.js";

/** @import { DetailPart, MeshSession } from "../types.d.ts" */
/** @import { Field } from "./fields.js" */

/**
 * Finds the field that a path names, and the axis if the path names one side of a size.
 * @param {Field[]} fields @param {string} path
 */
function locate(fields, path) {
  const [, name, index] = /^(.*?)(?:\[(\d+)\])?$/s.exec(path) ?? [];
  const field = fields.find((candidate) => candidate.name === name || candidate.alias === name);
  const hasAxes = /(size|container|position)$/.test(name);
  return { field, axis: hasAxes && index ? ["x", "y", "z"][Number(index)] : undefined };
}

/** @param {Field[]} fields @param {string} path */
function inputAt(fields, path) {
  // One field may give a whole object or list, as for `resources.memory` or `hosts[1].name`.
  return (locate(fields, path).field ?? locate(fields, path.split(/[.[]/)[0]).field)?.input;
}

/** @param {string} path @param {Field[]} fields */
function labelOf(path, fields) {
  const { field, axis } = locate(fields, path);
  return field ? field.label + (axis ? ` (${axis})` : "") : labelOfSetting(path);
}

/** @param {DetailPart} part @param {boolean} isFirst @param {Field[]} fields @param {MeshSession} [session] */
function reword({ text, field, time, duration, job, id, outage }, isFirst, fields, session) {
  const label = field !== undefined && labelOf(field, fields);
  if (label) return isFirst ? label : `“${label}”`;
  if (time !== undefined && session) return format.moment(session, time);
  if (duration !== undefined) return format.exactDuration(duration);
  if (job !== undefined) return id === undefined ? `job #${job}` : `job “${id}”`;
  return outage === undefined ? text : `outage ${outage}`;
}

/**
 * Returns a sentence that says what went wrong, and the form's input element that is at fault.
 * @param {unknown} error @param {Field[]} fields of the form @param {MeshSession} [session] the mesh whose clock is used for times
 */
export function explain(error, fields, session) {
  if (error instanceof FormError) return { text: error.message, input: error.input };
  const { field, parts } = error instanceof Problem ? error.document : {};
  const words = parts?.map((part, at) => reword(part, at === 0, fields, session)).join("");
  return {
    text: format.sentence(words ?? messageOf(error)),
    input: field === undefined ? undefined : inputAt(fields, field),
  };
}

/** @param {Element} input @param {Element | null} message says what is wrong; null removes the mark */
export function markAtFault(input, message) {
  input.ariaInvalid = message && "true";
  if (message) input.setAttribute("aria-describedby", message.id);
  else input.removeAttribute("aria-describedby");
}
