// Jobs, their events and their places in words.

import * as format from "../format.js";
import { product } from "./processors.js";

/** @import { Area, Job, JobChanged, MeshSession } from "../../types.d.ts" */

/** @param {Area} area */
export const place = ({ size, position }) =>
  size.length === 1
    ? `${size[0]} from processor ${position[0]}`
    : `${format.size(size)} at ${format.position(position)}`;

/** @param {Job} job */
export function placeOfJob({ areas }) {
  if (areas.length < 2) return areas.length === 0 ? "no processors booked" : place(areas[0]);
  const processors = areas.reduce((sum, { size }) => sum + product(size), 0);
  return `${format.count(processors, "processor")} in ${areas.length} areas`;
}

/** What happens to it next, or happened last. @param {MeshSession} session @param {Job} job */
export function timing({ stats: { now } }, { state, start, end }) {
  if (start === null || end === null) return "no start yet";
  if (state === "waiting") return `starts ${format.relative(start - now)}`;
  return `${state === "running" ? "ends" : "ended"} ${format.relative(end - now)}`;
}

/** @type {Record<NonNullable<Job["waits_for"]>["reason"], string>} */
export const WAIT_REASONS = {
  room: "It waits for room.",
  "not-before": "It asked to start no earlier.",
  dependency: "It waits for jobs that it follows.",
  limit: "Its owner's other jobs hold as many processors as one owner may.",
  outage: "It waits for processors that are out of service.",
  fixed: "There is room for it earlier, but it is not movable.",
};

/** @type {Record<NonNullable<Job["outcome"]>, string>} */
export const OUTCOMES = {
  completed: "It was reported finished.",
  expired: "It reached its end with no report.",
  error: "It was reported failed.",
  cancelled: "It was cancelled.",
  dependency: "A job that it needed failed or was cancelled.",
  outage: "An outage or a forced job took its processors.",
};

/** @param {MeshSession} session @param {JobChanged} event */
export function happening(session, { type, job }) {
  /** @param {number | null} time */
  const at = (time) => (time === null ? "no time" : format.moment(session, time));
  /** @type {Record<JobChanged["type"], string>} */
  const words = {
    "job.submitted":
      job.start === null ? "Submitted, and held" : `Submitted, and booked for ${at(job.start)}`,
    "job.moved": `Moved to ${at(job.start)}`,
    "job.rebooked": `Booked again, for ${at(job.start)}`,
    "job.held": "Held, because of a drain",
    "job.started": "Started",
    "job.extended": `Extended to end at ${at(job.end)}`,
    "job.cut-short": `Cut short by an outage, to end at ${at(job.end)}`,
    "job.finished": "Finished",
    "job.failed": "Failed",
    "job.cancelled": "Cancelled",
  };
  return words[type] ?? type;
}
