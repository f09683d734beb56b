// A mesh's arrays: the heading of an opened one, and the form that cancels one.

import { mayOnJob } from "../access.js";
import { addressOfArray } from "../address.js";
import { find, post, sessionPath } from "../api.js";
import { h } from "../dom.js";
import { grid, textField } from "../fields.js";
import { openForm } from "../form.js";
import * as format from "../format.js";
import { done } from "../saves.js";
import { button } from "../widgets.js";
import { describeTasks, nameOfArray } from "./words.js";

/** @import { Job, MeshSession, TaskArray } from "../../types.d.ts" */
/** @import { Mesh } from "./state.js" */

/** @param {MeshSession} session @param {number} first */
const pathOf = (session, first) => `${sessionPath(session.id)}/arrays/${first}`;

/**
 * Reads an array. Returns null if there is none.
 * @param {MeshSession} session @param {number} first @returns {Promise<TaskArray | null>}
 */
export const readArray = (session, first) => find(pathOf(session, first));

/** @param {MeshSession} session @param {{id: string | null, first: number, count: number}} array */
export const arrayLink = (session, array) =>
  h(
    "a",
    { href: addressOfArray(session.id, array.first), className: "job-link" },
    nameOfArray(array),
  );

/** @param {MeshSession} session @param {TaskArray} array */
export const describeArrayEnd = (session, { promised_end }) =>
  promised_end !== null &&
  `ends ${format.relative(promised_end - session.stats.now)} at the latest`;

/** @param {TaskArray} array */
const countLive = ({ states }) => states.running + states.waiting + states.held;

/** @param {MeshSession} session @param {TaskArray} array */
function openCancelForm(session, array) {
  const fields = [textField("message", "Message", "Optional. It is kept with each task.")];
  const warning =
    "This cancels every task that is not over, and the jobs that cannot start unless those tasks finish.";
  openForm({
    title: `Cancel the array ${nameOfArray(array)}?`,
    verb: "Cancel tasks",
    danger: true,
    fields,
    session,
    content: [h("p", {}, warning), grid(fields)],
    async send(report) {
      /** @type {TaskArray} */
      const ended = await post(`${pathOf(session, array.first)}/cancel`, report);
      return done(`${nameOfArray(array)} is over: ${describeTasks(ended)}.`);
    },
  });
}

/**
 * Returns the button that cancels an array, if the user can do that.
 * @param {MeshSession} session @param {TaskArray} array @param {Job} task any of its tasks
 */
export const cancelArrayButton = (session, array, task) =>
  countLive(array) > 0 &&
  mayOnJob("cancel-jobs", task) &&
  Object.assign(
    button("Cancel all", () => openCancelForm(session, array), "small"),
    {
      ariaLabel: `Cancel all of ${nameOfArray(array)}`,
    },
  );

/**
 * Returns the lines above the tasks of an opened array.
 * @param {Mesh} mesh @param {TaskArray | null} array
 */
export function arrayHeading({ session, queue }, array) {
  const back = h("a", { href: addressOfArray(session.id, null) }, "Back to all jobs");
  if (!array) return [h("p", {}, "There is no such array."), back];
  const [end, most] = [describeArrayEnd(session, array), array.max_running];
  const sentences = [
    ` has ${format.count(array.count, "task")}: ${describeTasks(array)}.`,
    most !== null && `It runs up to ${format.number(most)} at a time.`,
    end && `It ${end}.`,
  ];
  const name = h("strong", {}, nameOfArray(array));
  const task = queue.jobs().find((job) => job.array?.first === array.first);
  const tools = h("div", "cluster", back, task && cancelArrayButton(session, array, task));
  return [h("p", {}, name, sentences.filter(Boolean).join(" ")), tools];
}
