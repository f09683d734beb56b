// The buttons that extend and end a job. Each asks first, because rows move under the pointer as
// jobs come and go.

import { mayOn } from "../access.js";
import * as format from "../format.js";
import { button } from "../widgets.js";
import { openEndForm } from "./end-form.js";
import { openExtendForm } from "./extend-form.js";
import { isOver } from "./queue.js";

/** @import { Action, Job } from "../../types.d.ts" */
/** @import { Mesh } from "./panel.js" */

/** @typedef {"Extend" | "Finish" | "Fail" | "Cancel"} Verb */

/** @param {Job} job */
const isRunning = (job) => job.state === "running";

/** What each needs of the token and of the job. @type {Record<Verb, [Action, (job: Job) => boolean]>} */
const NEEDS = {
  Extend: ["cancel-jobs", (job) => isRunning(job) || job.state === "waiting"],
  Finish: ["finish-jobs", isRunning],
  Fail: ["finish-jobs", isRunning],
  Cancel: ["cancel-jobs", (job) => !isOver(job)],
};

/** A button for each of these that can be done to the job. @param {Mesh} mesh @param {Job} job @param {Verb[]} verbs */
export function jobActions(mesh, job, verbs) {
  const possible = verbs.filter((verb) => mayOn(NEEDS[verb][0], job) && NEEDS[verb][1](job));
  return possible.map((verb) => {
    const ask = () =>
      verb === "Extend" ? openExtendForm(mesh, job) : openEndForm(mesh, job, verb);
    return Object.assign(button(verb, ask, "small"), { ariaLabel: `${verb} ${format.name(job)}` });
  });
}
