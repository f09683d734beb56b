// Extending and ending a job. Each asks first, because rows move under the pointer as jobs come and go.

import { mayOn } from "../access.js";
import { post, sessionPath } from "../api.js";
import { grid, numberField, openForm, textField } from "../dialog.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { button } from "../widgets.js";
import { isLive } from "./queue.js";
import { timing } from "./words.js";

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
  Cancel: ["cancel-jobs", isLive],
};

/** A button for each of these that can be done to the job. @param {Mesh} mesh @param {Job} job @param {Verb[]} verbs */
export function jobActions(mesh, job, verbs) {
  const possible = verbs.filter((verb) => mayOn(NEEDS[verb][0], job) && NEEDS[verb][1](job));
  return possible.map((verb) => {
    // A button outlives the updates that leave it looking the same.
    const latest = () => mesh.queue.known(job.index) ?? job;
    const ask = () => (verb === "Extend" ? askToExtend(mesh, latest()) : askToEnd(mesh, job, verb));
    return Object.assign(button(verb, ask, "small"), { ariaLabel: `${verb} ${format.name(job)}` });
  });
}

/** @param {Mesh} mesh @param {Job} job @param {Verb} verb @param {unknown} body @returns {Promise<Job>} */
const send = ({ session }, job, verb, body) =>
  post(`${sessionPath(session.id)}/jobs/${job.index}/${verb.toLowerCase()}`, body);

/** @param {Mesh} mesh @param {Job} job */
function askToExtend(mesh, job) {
  const hint = `It has ${format.duration(job.duration)} now. Write 90m, 2h or seconds.`;
  openForm({
    title: `Extend ${format.name(job)}`,
    verb: "Extend",
    fields: [numberField("duration", "Duration in all", hint, { required: true })],
    async send(body) {
      const extended = await send(mesh, job, "Extend", body);
      return `${format.name(job)} has ${format.duration(extended.duration)}, and ${timing(mesh.session, extended)}.`;
    },
  });
}

/** @param {Mesh} mesh @param {Job} job @param {Verb} verb */
function askToEnd(mesh, job, verb) {
  const fields = [textField("message", "Message", "Optional. It is kept with the job.")];
  if (verb === "Fail") fields.push(numberField("exit_code", "Exit code", "Optional."));
  const followers = verb === "Finish" ? "" : " Jobs that need it to finish are cancelled.";
  openForm({
    title: `${verb} ${format.name(job)}?`,
    verb,
    danger: true,
    fields,
    content: [
      h("p", {}, `The rest of its reservation goes to other jobs.${followers}`),
      grid(fields),
    ],
    send: async (body) => `${format.name(job)} is ${(await send(mesh, job, verb, body)).state}.`,
  });
}
