// The forms of a mesh session.

import { post, sessionPath } from "./api.js";
import {
  flagField,
  numberField,
  numbersField,
  openForm,
  positionField,
  textField,
} from "./dialog.js";
import * as format from "./format.js";

/** @import { Job, MeshSession, Outage } from "../types.d.ts" */

/**
 * A time on the session's clock: a date for a wall clock, seconds for a manual one.
 * @param {MeshSession} session @param {string} name @param {string} label @param {string} hint
 */
function timeField(session, name, label, hint) {
  if (session.clock === "manual") return numberField(name, `${label}, in seconds`, hint);
  const field = textField(name, `${label}, in UTC`, hint, { type: "datetime-local" });
  const { input } = field;
  return { ...field, read: () => (input.value ? Date.parse(`${input.value}Z`) / 1000 : undefined) };
}

/** @param {MeshSession} session */
export function openJobForm(session) {
  const required = { required: true };
  openForm({
    title: "Send a job",
    verb: "Book",
    fields: [
      numbersField(
        "size",
        "Processors",
        "A rectangle such as 4 × 2, or a count such as 8.",
        required,
      ),
      numberField("duration", "Duration", "In seconds.", required),
      timeField(session, "not_before", "Not before", "Optional."),
      timeField(session, "deadline", "Deadline", "Refused if it cannot end by then."),
      flagField("rotate", "May turn", "The rectangle may be placed either way."),
      flagField(
        "movable",
        "Movable",
        "It may be pulled to an earlier start.",
        session.movable ?? false,
      ),
      textField("id", "Id", "Optional. It makes a retry safe."),
    ],
    async send({ size, rotate, ...rest }) {
      const shape =
        Array.isArray(size) && size.length === 1 ? { processors: size[0] } : { size, rotate };
      /** @type {Job} */
      const job = await post(`${sessionPath(session.id)}/jobs`, { ...shape, ...rest });
      const start = format.relative(job.start - job.submitted);
      return `${format.name(job)} starts ${start} at ${format.position(job.position)}.`;
    },
  });
}

/** @param {MeshSession} session */
export function openOutageForm(session) {
  openForm({
    title: "Add an outage",
    verb: "Add",
    fields: [
      positionField("position", "Position", "Its top left processor.", {
        required: true,
        placeholder: "0, 0",
      }),
      numbersField("size", "Size", `The mesh is ${format.size(session.container)}.`, {
        required: true,
        placeholder: "1 × 1",
      }),
      timeField(session, "start", "Start", "Now, unless set."),
      timeField(session, "end", "End", "Until it is removed, unless set."),
      flagField("force", "Force", "Running jobs under it fail, and waiting ones are booked again."),
    ],
    async send(body) {
      /** @type {Outage} */
      const { index } = await post(`${sessionPath(session.id)}/outages`, body);
      return `Outage ${index} is added.`;
    },
  });
}

/** @param {MeshSession} session */
export function openClockForm(session) {
  const hint = `It is ${format.moment(session, session.stats.now)} now. The clock never goes back.`;
  openForm({
    title: "Set the clock",
    verb: "Set",
    fields: [numberField("now", "Time, in seconds", hint, { required: true })],
    async send(body) {
      await post(`${sessionPath(session.id)}/clock`, body);
      return `The clock is at ${body.now} s.`;
    },
  });
}
