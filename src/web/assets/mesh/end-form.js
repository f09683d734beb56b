// The form that finishes, fails or cancels a job.

import { post } from "../api.js";
import { h, patch } from "../dom.js";
import { grid, numberField, textField } from "../fields.js";
import { openForm } from "../form.js";
import * as format from "../format.js";
import { makeRefresher } from "../live.js";
import { done, noEffect } from "../saves.js";
import { isOver } from "./queue.js";
import { describeOutcome } from "./words.js";

/** @import { Job } from "../../types.d.ts" */
/** @import { Mesh } from "./state.js" */

/** The outcome that each way of ending a job gives it. */
const OUTCOMES = { Finish: "completed", Fail: "error", Cancel: "cancelled" };

/** @param {Job} job */
const describeAlreadyOver = (job) =>
  `${format.name(job)} is already over, and counts as ${job.state}. ${describeOutcome(job)}`;

/** @param {Mesh} mesh @param {Job} job @param {boolean} cancelsDependents */
function consequences({ queue }, job, cancelsDependents) {
  if (isOver(job)) return [h("p", "notice", describeAlreadyOver(job))];
  const dependents = cancelsDependents ? queue.dependents(job.index) : [];
  return [
    job.state !== "held" && h("p", {}, "The rest of its reservation goes to other jobs."),
    dependents.length > 0 &&
      h(
        "p",
        {},
        h("strong", {}, `This also cancels ${format.count(dependents.length, "job")}`),
        ` that cannot start unless it finishes: ${format.names(dependents, 20)}.`,
      ),
    cancelsDependents &&
      !queue.isComplete() &&
      h("p", {}, "Any jobs far down the queue that need it to finish are cancelled too."),
  ];
}

/** @param {Mesh} mesh @param {Job} job @param {keyof typeof OUTCOMES} verb */
export function openEndForm(mesh, job, verb) {
  const { queue } = mesh;
  const fields = [textField("message", "Message", "Optional. It is kept with the job.")];
  if (verb === "Fail") fields.push(numberField("exit_code", "Exit code", "Optional."));
  const effect = h("div", { className: "effect prose", role: "status" });
  /** @param {Job} latest */
  const preview = (latest) => patch(effect, ...consequences(mesh, latest, verb !== "Finish"));
  preview(job);
  openForm({
    title: `${verb} ${format.name(job)}?`,
    verb: `${verb} job`,
    danger: true,
    fields,
    session: mesh.session,
    content: [effect, grid(fields)],
    whileOpen(signal) {
      const refresh = makeRefresher(async () => preview(await queue.find(job.index)), signal);
      mesh.updates.addEventListener("update", refresh, { signal });
    },
    async send(report, { isRepeat }) {
      // The job is read first, because the server's answer is the same whether or not the job was
      // already over.
      const wasOver = isOver(await queue.read(job.index));
      /** @type {Job} */
      const ended = await post(`${queue.pathOf(job.index)}/${verb.toLowerCase()}`, report);
      const { message = null, exit_code = null } = report;
      const endedAsRequested =
        ended.outcome === OUTCOMES[verb] &&
        ended.message === message &&
        ended.exit_code === exit_code;
      if (endedAsRequested && !wasOver) return done(`${format.name(job)} is ${ended.state}.`);
      if (endedAsRequested && isRepeat)
        return done(`${format.name(job)} was already ${ended.state}.`);
      const unsaved = [message !== null && "message", exit_code !== null && "exit code"];
      const lost = unsaved.filter(Boolean).join(" and ");
      const what = lost ? `Your ${lost} could not be saved.` : "Nothing was changed.";
      return noEffect(`${describeAlreadyOver(ended)} ${what}`);
    },
  });
}
