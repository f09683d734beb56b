// The forms that send a job and set a manual clock.

import { access } from "../access.js";
import { post, sessionPath } from "../api.js";
import {
  durationField,
  flagField,
  numberField,
  sidesField,
  splitSides,
  textField,
  timeField,
} from "../fields.js";
import { openForm } from "../form.js";
import * as format from "../format.js";
import { create, done, noEffect } from "../saves.js";
import { placeOfJob, describeTiming } from "./words.js";

/** @import { Job, MeshSession } from "../../types.d.ts" */
/** @import { Field } from "../fields.js" */
/** @import { Created } from "../saves.js" */
/** @import { Mesh } from "./panel.js" */

/**
 * Turns a text field into a field for a list separated by commas.
 * @param {Field} field @param {(entries: string[]) => unknown} parse @returns {Field}
 */
function listOf(field, parse) {
  const entries = () =>
    field.input.value
      .split(",")
      .map((entry) => entry.trim())
      .filter(Boolean);
  return { ...field, read: () => (entries().length > 0 ? parse(entries()) : undefined) };
}

/** @param {string[]} names each an id, or `#` and an index */
const toJobs = (names) => names.map((name) => format.indexIn(name) ?? name);

/** @param {string[]} pairs each `key=value` */
const toLabels = (pairs) =>
  Object.fromEntries(
    pairs.map((pair) => {
      const [key, ...value] = pair.split("=");
      return [key.trim(), value.join("=").trim()];
    }),
  );

/** @param {Job} job */
const describeFirstBooking = (job) =>
  job.start === null
    ? "is held until room returns"
    : `starts ${format.relative(job.start - job.submitted)}: ${placeOfJob(job)}`;

/** @param {Mesh} mesh */
export function openJobForm(mesh) {
  const { session } = mesh;
  const { role, name, max_priority } = access();
  const required = { required: true };
  const sides = session.container.length;
  const example =
    sides > 1
      ? `A shape such as ${format.size([4, 2, 2].slice(0, sides))}, or a count such as 8.`
      : "How many.";
  const size = { ...sidesField("size", "Processors", example, required), alias: "processors" };
  const rotate = flagField("rotate", "May turn", "The shape may be placed any way round.");
  const scattered = flagField(
    "scattered",
    "Scattered",
    "The processors need not be one block.",
    session.scattered ?? false,
  );
  const forAdmins = [
    textField("owner", "Owner", name === null ? "Optional." : `${name}, unless set.`),
    flagField("force", "Force", "Book it as if no job waited. This breaks promises."),
  ];
  for (const { element } of forAdmins) element.hidden = role !== "admin";
  size.input.oninput = showOptionsForShape;
  showOptionsForShape();

  function showOptionsForShape() {
    scattered.element.hidden = splitSides(size.input.value).length > 1;
    rotate.element.hidden = !scattered.element.hidden;
  }

  openForm({
    title: "Send a job",
    verb: "Book",
    session,
    fields: [
      size,
      durationField("duration", "Duration", "Such as 90m or 2h, or seconds.", required),
      rotate,
      scattered,
      flagField(
        "movable",
        "Movable",
        "Its start may change, but never past the promised one.",
        session.movable ?? false,
      ),
      textField("id", "Id", "Optional. Other jobs can name it."),
      numberField(
        "priority",
        "Priority",
        `From -100 to ${max_priority}. Higher gets freed room first.`,
        { placeholder: "0" },
      ),
      timeField(session, "not_before", "Not before", "Optional."),
      timeField(session, "deadline", "Deadline", "Refused if it cannot end by then."),
      listOf(
        textField("after", "After", "Jobs that must finish first, such as prepare, #12."),
        toJobs,
      ),
      listOf(textField("labels", "Labels", "Such as project=atlas, run=7."), toLabels),
      ...forAdmins,
    ],
    async send({ size, ...rest }, attempt) {
      const shape = Array.isArray(size) && size.length === 1 ? { processors: size[0] } : { size };
      const path = `${sessionPath(session.id)}/jobs`;
      /** @type {Created<Job>} */
      const { value: job, how } = await create(path, { ...shape, ...rest }, attempt);
      const name = format.name(job);
      if (how === "stored") return done(`${name} ${describeFirstBooking(job)}.`);
      // A repeated request gets the first answer again, so the job is read to learn its current
      // state.
      const latest = await mesh.queue.read(job.index);
      const stateText = `Its state is ${latest.state}: ${describeTiming(mesh.session, latest)}.`;
      if (how === "earlier try") return done(`The earlier try was saved as ${name}. ${stateText}`);
      return noEffect(`${name} was already sent, so nothing new was booked. ${stateText}`);
    },
  });
}

/** @param {Mesh} mesh */
export function openClockForm(mesh) {
  const { session } = mesh;
  const hint = `It is ${format.moment(session, session.stats.now)} now. The clock never goes back.`;
  openForm({
    title: "Set the clock",
    verb: "Set",
    session,
    fields: [numberField("now", "Time, in seconds", hint, { required: true })],
    async send(body) {
      const before = mesh.session.stats.now;
      /** @type {MeshSession} */
      const { stats } = await post(`${sessionPath(session.id)}/clock`, body);
      const time = format.moment(session, stats.now);
      return stats.now > before
        ? done(`The clock is at ${time}.`)
        : noEffect(`The clock is already at ${time}.`);
    },
  });
}
