// The forms that send a job and set a manual clock.

import { access } from "../access.js";
import { post, sessionPath } from "../api.js";
import { flagField, numberField, numbersField, openForm, textField } from "../dialog.js";
import * as format from "../format.js";
import { placeOfJob } from "./words.js";

/** @import { Job, MeshSession } from "../../types.d.ts" */
/** @import { Field } from "../dialog.js" */
/** @import { Mesh } from "./panel.js" */

/**
 * A time on the session's clock: a date for a wall clock, seconds for a manual one.
 * @param {MeshSession} session @param {string} name @param {string} label @param {string} hint
 */
export function timeField(session, name, label, hint) {
  if (session.clock === "manual") return numberField(name, `${label}, in seconds`, hint);
  const field = textField(name, `${label}, in UTC`, hint, { type: "datetime-local" });
  const { input } = field;
  return { ...field, read: () => (input.value ? Date.parse(`${input.value}Z`) / 1000 : undefined) };
}

/** A field of entries with commas between them. @param {Field} field @param {(entries: string[]) => unknown} parse @returns {Field} */
function listOf(field, parse) {
  const entries = () =>
    field.input.value
      .split(",")
      .map((entry) => entry.trim())
      .filter(Boolean);
  return { ...field, read: () => (entries().length > 0 ? parse(entries()) : undefined) };
}

/** @param {string[]} names each an id, or `#` and an index */
const toJobs = (names) => names.map((name) => (/^#\d+$/.test(name) ? Number(name.slice(1)) : name));

/** @param {string[]} pairs each `key=value` */
const toLabels = (pairs) =>
  Object.fromEntries(
    pairs.map((pair) => {
      const [key, ...value] = pair.split("=");
      return [key.trim(), value.join("=").trim()];
    }),
  );

/** @param {Mesh} mesh */
export function openJobForm({ session }) {
  const { role, name, max_priority } = access();
  const required = { required: true };
  const sides = session.container.length;
  const example =
    sides > 1
      ? `A shape such as ${format.size([4, 2, 2].slice(0, sides))}, or a count such as 8.`
      : "How many.";
  const size = numbersField("size", "Processors", example, required);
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
  size.input.oninput = offerForShape;
  offerForShape();

  function offerForShape() {
    const typed = /** @type {unknown[] | undefined} */ (size.read());
    scattered.element.hidden = (typed?.length ?? 0) > 1;
    rotate.element.hidden = !scattered.element.hidden;
  }

  openForm({
    title: "Send a job",
    verb: "Book",
    fields: [
      size,
      numberField("duration", "Duration", "Such as 90m or 2h, or seconds.", required),
      rotate,
      scattered,
      flagField(
        "movable",
        "Movable",
        "Its start may change, but never past the promised one.",
        session.movable ?? false,
      ),
      textField("id", "Id", "Optional. It makes a retry safe."),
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
    async send({ size, ...rest }) {
      const shape = Array.isArray(size) && size.length === 1 ? { processors: size[0] } : { size };
      /** @type {Job} */
      const job = await post(`${sessionPath(session.id)}/jobs`, { ...shape, ...rest });
      if (job.start === null) return `${format.name(job)} is held until room returns.`;
      return `${format.name(job)} starts ${format.relative(job.start - job.submitted)}: ${placeOfJob(job)}.`;
    },
  });
}

/** @param {Mesh} mesh */
export function openClockForm({ session }) {
  const hint = `It is ${format.moment(session, session.stats.now)} now. The clock never goes back.`;
  openForm({
    title: "Set the clock",
    verb: "Set",
    fields: [numberField("now", "Time, in seconds", hint, { required: true })],
    async send(body) {
      /** @type {MeshSession} */
      const { stats } = await post(`${sessionPath(session.id)}/clock`, body);
      return `The clock is at ${format.moment(session, stats.now)}.`;
    },
  });
}
