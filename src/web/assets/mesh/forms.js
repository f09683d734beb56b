// The forms that send a job and set a manual clock.

import { access } from "../access.js";
import { post, sessionPath } from "../api.js";
import {
  durationField,
  flagField,
  FormError,
  listField,
  numberField,
  pairsField,
  parsedField,
  sidesField,
  splitSides,
  textField,
  timeField,
} from "../fields.js";
import { openForm } from "../form.js";
import * as format from "../format.js";
import { resourcesField } from "../host-fields.js";
import { create, done, noEffect } from "../saves.js";
import { nameOfArray, placeOfJob, describeTiming } from "./words.js";

/** @import { Job, MeshSession } from "../../types.d.ts" */
/** @import { Created } from "../saves.js" */
/** @import { Mesh } from "./state.js" */

/** @param {string[]} names each an id, or `#` and an index */
const toJobs = (names) => names.map((name) => format.indexIn(name) ?? name);

/** The line is read by a shell on the job's host. */
const shellField = parsedField((line) => ["sh", "-c", line]);

/** @param {Job} job */
const describeFirstBooking = (job) =>
  job.start === null
    ? "is held until room returns"
    : `${job.borrowed ? "borrows" : "starts"} ${format.relative(job.start - job.submitted)}: ${placeOfJob(job)}`;

/** @param {Mesh} mesh */
export function openJobForm(mesh) {
  const { session } = mesh;
  const { role, name, max_priority } = access();
  const required = { required: true };
  const sides = session.container.length;
  const example =
    sides > 1 && !session.hosts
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
  const forHosts = [
    numberField("parts", "Parts", "Splits the processors equally. Each part is inside one host."),
    resourcesField("What each part needs, such as memory=32Gi."),
    listField((names) => names)(
      "only_hosts",
      "Only on",
      "Hosts, such as a, gpu-*. Any, unless set.",
    ),
  ];
  for (const { element } of forHosts) element.hidden = !session.hosts;
  const forAdmins = [
    textField("owner", "Owner", name === null ? "Optional." : `${name}, unless set.`),
    flagField("force", "Force", "Book it as if no job waited. This breaks promises."),
  ];
  for (const { element } of forAdmins) element.hidden = role !== "admin";
  const forBorrowers = [
    flagField(
      "preemptible",
      "Preemptible",
      "While it waits, it may borrow idle processors, and be evicted.",
      session.preemptible ?? false,
    ),
    flagField("overrun", "May overrun", "After its end, it goes on while its processors are idle."),
  ];
  for (const { element } of forBorrowers) element.hidden = session.algorithm !== "flexible";
  size.input.oninput = showOptionsForShape;
  showOptionsForShape();

  function showOptionsForShape() {
    const isShape = splitSides(size.input.value).length > 1;
    scattered.element.hidden = isShape || Boolean(session.hosts);
    rotate.element.hidden = !isShape || Boolean(session.hosts);
  }

  openForm({
    title: "Send a job",
    verb: "Book",
    session,
    fields: [
      size,
      durationField("duration", "Duration", "Such as 90m or 2h, or seconds.", required),
      ...forHosts,
      rotate,
      scattered,
      flagField(
        "movable",
        "Movable",
        "Its start may change, but never past the promised one.",
        session.movable ?? false,
      ),
      ...forBorrowers,
      numberField("array.count", "Tasks", "Optional. Books an array of this many equal jobs."),
      numberField("array.max_running", "Tasks at a time", "For an array. Any number, unless set."),
      textField("id", "Id", "Optional. Other jobs can name it."),
      numberField(
        "priority",
        "Priority",
        `From -100 to ${max_priority}. Higher gets freed room first.`,
        { placeholder: "0" },
      ),
      timeField(session, "not_before", "Not before", "Optional."),
      timeField(session, "deadline", "Deadline", "Refused if it cannot end by then."),
      listField(toJobs)(
        "after",
        "After",
        "Jobs or arrays that must finish first, such as prepare, #12.",
      ),
      pairsField("labels", "Labels", "Such as project=atlas, run=7."),
      numberField(
        "requeue",
        "Requeue",
        "How often it is booked again after losing its processors.",
        {
          placeholder: "0",
        },
      ),
      shellField("command.args", "Command", "Optional. A launcher runs this line with sh."),
      textField("command.directory", "Directory", "Where the command runs, and its output goes."),
      ...forAdmins,
    ],
    async send({ size, command, array, ...rest }, attempt) {
      if (command.args || command.directory) rest.command = command;
      if (array.count !== undefined) rest.array = array;
      else if (array.max_running !== undefined)
        throw new FormError("Say how many tasks the array has.");
      const shape = Array.isArray(size) && size.length === 1 ? { processors: size[0] } : { size };
      const path = `${sessionPath(session.id)}/jobs`;
      /** @type {Created<Job>} */
      const { value: job, how } = await create(path, { ...shape, ...rest }, attempt);
      if (job.array && how === "stored")
        return done(
          `${nameOfArray(job.array)} is booked, with ${format.count(job.array.count, "task")}.`,
        );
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
