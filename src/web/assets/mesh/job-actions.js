// The buttons that extend and end a job. Each opens a form first, because rows can move under the
// pointer just before a click.

import { mayOnJob } from "../access.js";
import * as format from "../format.js";
import { button } from "../widgets.js";
import { openEndForm } from "./end-form.js";
import { openExtendForm } from "./extend-form.js";
import { isOver } from "./queue.js";

/** @import { Action, Job } from "../../types.d.ts" */
/** @import { Mesh } from "./state.js" */

/** @typedef {"Extend" | "Finish" | "Fail" | "Cancel"} Verb */

/** @param {Job} job */
const isRunning = (job) => job.state === "running";

/**
 * For each button: the action that the token must be allowed, and a test of whether the button
 * applies to a job.
 * @type {Record<Verb, [Action, (job: Job) => boolean]>}
 */
const NEEDS = {
  Extend: ["cancel-jobs", (job) => isRunning(job) || job.state === "waiting"],
  Finish: ["finish-jobs", isRunning],
  Fail: ["finish-jobs", isRunning],
  Cancel: ["cancel-jobs", (job) => !isOver(job)],
};

/**
 * Returns a button for each of `verbs` that the user can apply to the job.
 * @param {Mesh} mesh @param {Job} job @param {Verb[]} verbs
 */
export function jobActions(mesh, job, verbs) {
  const possible = verbs.filter((verb) => mayOnJob(NEEDS[verb][0], job) && NEEDS[verb][1](job));
  return possible.map((verb) => {
    const openItsForm = () =>
      verb === "Extend" ? openExtendForm(mesh, job) : openEndForm(mesh, job, verb);
    return Object.assign(button(verb, openItsForm, "small"), {
      ariaLabel: `${verb} ${format.name(job)}`,
    });
  });
}
