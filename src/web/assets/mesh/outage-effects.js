// What an outage would do to each job, from its dry run.

import { h } from "../dom.js";
import * as format from "../format.js";
import { overlap } from "./processors.js";
import { dates } from "./words.js";

/** @import { Job, Outage, OutageEffect } from "../../types.d.ts" */
/** @import { Mesh } from "./state.js" */

/** The most jobs that are listed for each kind of effect. */
const MAX_LISTED = 50;

/** The effects that an outage can have on a job, worst first. */
const EFFECTS = {
  fails: "would fail",
  "cut short": "would be stopped when the outage starts, and fail unless finished by then",
  cancelled: "would be cancelled, for following a job that fails",
  requeued: "would be stopped, and wait for another attempt",
  borrows: "would borrow for less time, or be booked differently",
  held: "would be held, with no start until room returns",
  late: "would start later than promised",
  moves: "would move, and keep to the promised start",
  "goes on": "would go on running there",
  other: "would change",
};

/** @typedef {{job: Job | OutageEffect, effect: keyof typeof EFFECTS, detail: string}} Change */

/** @param {Mesh} mesh @param {OutageEffect} job @param {number} start */
function describeMove({ session }, job, start) {
  const [time, before] = [format.moment(session, start), job.previous_start];
  if (before === null) return `starts at ${time}`;
  if (before === start) return `other processors, still at ${time}`;
  const shift = `${format.duration(Math.abs(start - before))} ${start > before ? "later" : "earlier"}`;
  const late = start - (job.first_promised_start ?? start);
  return `${shift}, at ${time}${late > 0 ? `, which is ${format.duration(late)} after its first promise` : ""}`;
}

/** @param {Mesh} mesh @param {OutageEffect} job @returns {Change} */
function changeOf(mesh, job) {
  const { state, start, end, previous_start, promise_broken } = job;
  const wasRunning = previous_start !== null && previous_start <= mesh.session.stats.now;
  if (state === "failed") {
    const detail = wasRunning ? "it is running, and is stopped at once" : "no room is left for it";
    return { job, effect: "fails", detail };
  }
  if (wasRunning && start !== previous_start && !job.outcome) {
    const detail =
      start === null ? "with no start yet" : `at ${format.moment(mesh.session, start)}`;
    return { job, effect: "requeued", detail };
  }
  if (state === "cancelled" || state === "held") return { job, effect: state, detail: "" };
  if (wasRunning && end !== null) {
    const time = format.moment(mesh.session, end);
    if (mesh.queue.known(job.index)?.borrowed) {
      const promise =
        job.promised_start === null
          ? "no start"
          : `a start by ${format.moment(mesh.session, job.promised_start)}`;
      const broken = promise_broken ? `, and is then promised ${promise}` : "";
      return { job, effect: "borrows", detail: `it borrows until ${time}${broken}` };
    }
    if (!promise_broken) return { job, effect: "other", detail: `it runs until ${time}` };
    const endBefore = mesh.queue.known(job.index)?.end;
    const early = endBefore ? `, ${format.duration(endBefore - end)} early` : "";
    return { job, effect: "cut short", detail: `at ${time}${early}` };
  }
  if (start === null || (state !== "waiting" && state !== "running"))
    return { job, effect: "other", detail: state };
  return { job, effect: promise_broken ? "late" : "moves", detail: describeMove(mesh, job, start) };
}

/** The running jobs that a drain lets finish. @param {Mesh} mesh @param {Outage} outage @returns {Change[]} */
function jobsRunningThroughDrain({ session, queue }, outage) {
  /** @param {Job} job */
  const isRunningInOutage = (job) =>
    job.state === "running" &&
    !job.borrowed &&
    (job.end ?? 0) > outage.start &&
    job.areas.some((area) => overlap(session.container, area, outage));
  return (outage.drain ? queue.jobs().filter(isRunningInOutage) : []).map((job) => ({
    job,
    effect: "goes on",
    detail: `until ${format.moment(session, job.end ?? 0)}`,
  }));
}

/**
 * Returns the jobs whose work the outage would stop, or that it would end for good.
 * @param {Mesh} mesh @param {Outage} outage
 */
export const lostJobs = (mesh, { effects = [] }) =>
  effects.filter((job) =>
    ["fails", "cut short", "cancelled", "requeued"].includes(changeOf(mesh, job).effect),
  );

/** @param {Mesh} mesh @param {Outage} outage an outage that existed before the request */
export function describeExistingOutage({ session }, outage) {
  const reason = outage.reason === null ? "" : `, for “${outage.reason}”`;
  return `Outage ${outage.index} already takes these processors out from ${dates(session, outage)}${reason}.`;
}

/** @param {Mesh} mesh @param {Outage} outage */
export function describeEffects(mesh, outage) {
  if (outage.already_out) return [h("p", "notice", describeExistingOutage(mesh, outage))];
  const changed = (outage.effects ?? []).map((job) => changeOf(mesh, job));
  const changes = [...changed, ...jobsRunningThroughDrain(mesh, outage)];
  if (changes.length === 0) return [h("p", {}, "No job would be affected.")];
  /** @param {Change} change */
  const line = ({ job, detail }) =>
    h("li", {}, format.name(job), " ", mesh.owners.tag(job.owner), h("small", {}, detail));
  return Object.entries(EFFECTS).flatMap(([effect, words]) => {
    const jobs = changes.filter((change) => change.effect === effect);
    const unlisted = jobs.length - MAX_LISTED;
    const more = unlisted > 0 && h("li", "muted", `and ${format.number(unlisted)} more`);
    const heading = h("p", {}, h("strong", {}, format.count(jobs.length, "job")), ` ${words}.`);
    return jobs.length > 0
      ? [heading, h("ul", {}, ...jobs.slice(0, MAX_LISTED).map(line), more)]
      : [];
  });
}
