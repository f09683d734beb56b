// What the token may do. The server enforces this; the page only hides what the server would
// refuse.

/** @import { Access, Action, Job } from "../types.d.ts" */

/** @type {Access} */
let current;

/** Stores the token's rights. Call it before any view is built. @param {Access} latest */
export function setAccess(latest) {
  current = latest;
}

export const access = () => current;

/** @param {Action} action */
export const may = (action) => current.may.includes(action);

/** @param {Action} action @param {Job} job */
export const mayOnJob = (action, job) =>
  may(action) && (!current.own_jobs_only || job.owner === current.name);

/**
 * Hides `control` unless the token may do `action`, and returns it.
 * @template {HTMLElement} Control @param {Action} action @param {Control} control
 */
export const ifAllowed = (action, control) => Object.assign(control, { hidden: !may(action) });
