// Describes jobs, their events and their processors in words.

import * as format from "../format.js";
import { product } from "./processors.js";
import { isOver } from "./queue.js";

/** @import { Area, Job, JobChanged, JobHost, MeshSession, Outage, TaskArray } from "../../types.d.ts" */

/** @param {{id: string | null, first: number, count: number}} array */
export const nameOfArray = ({ id, first, count }) => id ?? `#${first}–${first + count - 1}`;

/**
 * Returns the states that some task is in, each with the number of its tasks. The first is the state
 * that describes the array best.
 * @param {TaskArray} array
 */
export function taskStates({ states: { running, waiting, held, failed, cancelled, finished } }) {
  const counts = { running, waiting, held, failed, cancelled, finished };
  return Object.entries(counts).filter(([, tasks]) => tasks > 0);
}

/** Describes an array's tasks, such as "8 running, 192 waiting". @param {TaskArray} array */
export const describeTasks = (array) =>
  taskStates(array)
    .map(([state, tasks]) => `${format.number(tasks)} ${state}`)
    .join(", ");

/** The job's state in the page's words, which tell a borrower from other running jobs. @param {Job} job */
export const stateOf = (job) => (job.borrowed ? "borrowing" : job.state);

/** @param {Area} area */
export const describeArea = ({ size, position }) =>
  size.length === 1
    ? `${size[0]} from processor ${position[0]}`
    : `${format.size(size)} at ${format.position(position)}`;

/** Describes a part of a job, such as "a: 0–3, 6". @param {JobHost} part */
export function describePart({ name, processors }) {
  const firsts = processors.filter((number, at) => processors[at - 1] !== number - 1);
  const lasts = processors.filter((number, at) => processors[at + 1] !== number + 1);
  const runs = firsts.map((first, at) => (first === lasts[at] ? first : `${first}–${lasts[at]}`));
  return `${name}: ${runs.join(", ")}`;
}

/** @param {JobHost[]} parts */
function placeOnHosts(parts) {
  const processors = parts.reduce((sum, part) => sum + part.processors.length, 0);
  const names = [...new Set(parts.map(({ name }) => name))];
  const hosts = names.length > 3 ? format.count(names.length, "host") : names.join(", ");
  return `${format.count(processors, "processor")} on ${hosts}`;
}

/** @param {MeshSession} session @param {Outage} outage */
export function placeOfOutage({ hosts, container }, outage) {
  if (outage.host) return `Host ${outage.host}`;
  return hosts && String(outage.size) === String(container) ? "Every host" : describeArea(outage);
}

/** @param {Job} job */
export function placeOfJob({ areas, hosts }) {
  if (hosts?.length) return placeOnHosts(hosts);
  if (areas.length < 2) return areas.length === 0 ? "no processors booked" : describeArea(areas[0]);
  const processors = areas.reduce((sum, { size }) => sum + product(size), 0);
  return `${format.count(processors, "processor")} in ${areas.length} areas`;
}

/** @param {MeshSession} session @param {Outage} outage */
export const dates = (session, { start, end, down }) => {
  const openEnd = down ? "its launcher returns" : "it is removed";
  return `${format.moment(session, start)} until ${end === null ? openEnd : format.moment(session, end)}`;
};

/** Times are whole milliseconds, so a smaller difference is a rounding error. */
const ROUNDING_SECONDS = 0.0005;

/** Whether a forced outage will stop the job before its time is up. @param {Job} job */
export const isCutShort = ({ state, start, end, duration, borrowed }) =>
  state === "running" &&
  !borrowed &&
  start !== null &&
  end !== null &&
  start + duration - end > ROUNDING_SECONDS;

/**
 * Returns by how many seconds the job's start is later than the start that it was first promised,
 * or 0.
 * @param {Job} job
 */
export function lateness({ start, end, first_promised_start }) {
  const late = start === null || start === end ? 0 : start - (first_promised_start ?? start);
  return late > ROUNDING_SECONDS ? late : 0;
}

/**
 * Describes what happens to the job next, or what happened last.
 * @param {MeshSession} session @param {Job} job
 */
export function describeTiming({ stats: { now } }, job) {
  const { state, start, end } = job;
  if (start === null || end === null) return "no start yet";
  if (job.overdue) return `was due ${format.relative(Math.min(end - now, 0))}`;
  if (state === "running" && job.evict_at)
    return `is evicted ${format.relative(job.evict_at - now)}`;
  if (isCutShort(job))
    return `${job.requeue > 0 ? "stops" : "fails"} ${format.relative(end - now)}, by an outage`;
  if (isOver(job) || (state !== "running" && end < now))
    return `ended ${format.relative(Math.min(end - now, 0))}`;
  return state === "waiting" || (state !== "running" && start > now)
    ? `starts ${format.relative(start - now)}`
    : `ends ${format.relative(end - now)}`;
}

/**
 * Returns the words for a name, or undefined for a name that only a later server knows.
 * @param {Record<string, string>} words @param {string} name
 */
const lookUp = (words, name) => (Object.hasOwn(words, name) ? words[name] : undefined);

/** @type {Record<NonNullable<Job["waits_for"]>["reason"], string>} */
const WAIT_REASONS = {
  room: "It waits for room.",
  "not-before": "It asked to start no earlier.",
  dependency: "It waits for jobs that it follows.",
  limit:
    "Its owner's other jobs fill the owner's share or limit, or its array runs as many tasks as it may.",
  outage: "It waits for processors that are out of service.",
  fixed: "There is room for it earlier, but it is not movable.",
};

/** @type {Record<NonNullable<Job["outcome"]>, string>} */
const OUTCOMES = {
  completed: "It was reported finished.",
  expired: "It reached its end with no report.",
  error: "It was reported failed.",
  cancelled: "It was cancelled.",
  dependency: "A job that it needed failed or was cancelled.",
  outage: "It lost its processors to an outage, a forced job or a host that went down.",
};

/** Returns why the job waits, or "". @param {Job} job */
export const describeWait = ({ waits_for }) =>
  waits_for
    ? (lookUp(WAIT_REASONS, waits_for.reason) ?? `It waits, with the reason “${waits_for.reason}”.`)
    : "";

/** Returns how the job ended, or "". @param {Job} job */
export const describeOutcome = ({ outcome }) =>
  outcome ? (lookUp(OUTCOMES, outcome) ?? `Its outcome is “${outcome}”.`) : "";

/** @param {MeshSession} session @param {JobChanged} event */
export function describeEvent(session, { type, job }) {
  if (!job) return type;
  /** @param {number | null} time */
  const at = (time) => (time === null ? "no time" : format.moment(session, time));
  /** @type {Record<JobChanged["type"], string>} */
  const words = {
    "job.submitted":
      job.start === null ? "Submitted, and held" : `Submitted, and booked for ${at(job.start)}`,
    "job.moved": job.borrowed ? "Its booking moved while it borrowed" : `Moved to ${at(job.start)}`,
    "job.rebooked": job.borrowed
      ? "Booked again while it borrowed"
      : `Booked again, for ${at(job.start)}`,
    "job.held": "Held, with no start",
    "job.started": `${job.borrowed ? "Began to borrow" : "Started"}${job.hosts ? `, with ${placeOnHosts(job.hosts)}` : ""}`,
    "job.evicting": `Got notice of its eviction at ${at(job.evict_at ?? null)}`,
    "job.evicted":
      job.start === null ? "Evicted, and held" : `Evicted, and booked for ${at(job.start)}`,
    "job.secured": "Got a booking where it runs, so it cannot be evicted",
    "job.overrun": "Reached its end, and went on as a borrower",
    "job.claimed": job.begun ? "Its work began" : "A launcher claimed one of its parts",
    "job.part-finished": "One of its parts finished",
    "job.overdue": "Reached its end, and its report is waited for",
    "job.extended": `Extended to end at ${at(job.end)}`,
    "job.cut-short": `Cut short by an outage, to end at ${at(job.end)}`,
    "job.finished": "Finished",
    "job.failed": "Failed",
    "job.cancelled": "Cancelled",
  };
  return lookUp(words, type) ?? type;
}
