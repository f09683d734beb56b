// The form that gives a job more time. If that is refused, it says what would help.

import { may } from "../access.js";
import { post, Problem } from "../api.js";
import { h } from "../dom.js";
import { durationField } from "../fields.js";
import { openForm } from "../form.js";
import * as format from "../format.js";
import { done, noEffect } from "../saves.js";
import { button } from "../widgets.js";
import { describeTiming } from "./words.js";

/** @import { Job, ProblemDocument } from "../../types.d.ts" */
/** @import { Mesh } from "./state.js" */

/** @param {Mesh} mesh @param {Job} job */
export function openExtendForm(mesh, job) {
  const { queue } = mesh;
  const hint = `It has ${format.exactDuration(job.duration)} now. Write 90m, 2h or seconds.`;
  const total = durationField("duration", "Duration in all", hint, { required: true });

  /** @param {number} seconds */
  function extendButton(seconds) {
    const words = format.exactDuration(seconds);
    const use = () => {
      total.input.value = words;
      total.input.form?.requestSubmit();
    };
    return button(`Extend to ${words}`, use, "small");
  }

  openForm({
    title: `Extend ${format.name(job)}`,
    verb: "Extend",
    fields: [total],
    session: mesh.session,
    advise(error) {
      if (!(error instanceof Problem)) return;
      const longest = error.document.longest_duration ?? 0;
      const remedyItems = remedies(mesh, error.document).map((remedy) => h("li", {}, remedy));
      const isLonger = longest > (queue.known(job.index) ?? job).duration;
      return h(
        "div",
        "advice",
        isLonger && extendButton(longest),
        remedyItems.length > 0 && h("ul", {}, ...remedyItems),
      );
    },
    async send(body) {
      const before = await queue.read(job.index);
      /** @type {Job} */
      const after = await post(`${queue.pathOf(job.index)}/extend`, body);
      const summary = `${format.exactDuration(after.duration)}, and ${describeTiming(mesh.session, after)}`;
      return after.duration === before.duration
        ? noEffect(`${format.name(job)} already has ${summary}.`)
        : done(`${format.name(job)} has ${summary}.`);
    },
  });
}

/**
 * Lists what the user could do so that the job can be extended.
 * @param {Mesh} mesh @param {Partial<ProblemDocument>} problem
 */
function remedies({ session, queue }, { code, jobs = [], outages = [], earliest_end }) {
  const inTheWay = jobs.flatMap((index) => queue.known(index) ?? []);
  const promised = inTheWay.filter((job) => job.state === "waiting" && job.movable);
  const fixed = inTheWay.filter((job) => !promised.includes(job));
  const setting = may("manage-sessions") ? "under “Settings”" : "by an admin";
  const slack =
    session.algorithm === "flexible"
      ? `With more slack, which is set ${setting}, jobs that are sent from then on leave room for extensions.`
      : "Only the algorithm flexible has slack, which leaves room for extensions.";
  return [
    promised.length > 0 && `${format.names(promised)} would start later than promised. ${slack}`,
    fixed.length > 0 && `${format.names(fixed)} cannot be moved.`,
    jobs.length > 0 && "A job in the way can be cancelled, and sent again after the extension.",
    outages.length > 0 && "An outage in the way can be removed, and planned for later.",
    code === "limit-reached" &&
      `A job keeps the limits that held when it was sent. Once they are raised ${setting}, a new job can have more.`,
    earliest_end !== undefined && "A deadline cannot be changed. Send another job for the rest.",
  ].filter((remedy) => typeof remedy === "string");
}
