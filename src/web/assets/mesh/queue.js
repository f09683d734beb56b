// The jobs that are not over, read once for all the parts of the view.

import { get, getPage, sessionPath } from "../api.js";
import { cached } from "../live.js";

/** @import { Job, MeshSession, Page } from "../../types.d.ts" */

export const LIVE_STATES = "running,waiting,held";
/** The most jobs that are read. If the queue is longer, the jobs that start first are read. */
const MAX_READ = 2000;

/**
 * Whether the job has ended. A state that the page does not know counts as not ended.
 * @param {{state: string}} job
 */
export const isOver = (job) => ["finished", "failed", "cancelled"].includes(job.state);

/**
 * Whether a job that is after these arrays follows this job.
 * @param {Job | undefined} job @param {number[]} [firsts] the arrays' first indexes
 */
export const followsArrayOf = (job, firsts = []) =>
  job?.array !== undefined && firsts.includes(job.array.first);

/** @param {MeshSession} session */
export function liveQueue(session) {
  const path = `${sessionPath(session.id)}/jobs`;
  /** @type {(version: number) => Promise<Page<Job>>} */
  const readQueue = cached(() => getPage(path, { state: LIVE_STATES, sort: "start" }, MAX_READ));
  /** @type {Map<number, Job>} */
  let live = new Map();
  let isComplete = true;
  /** A cache of the jobs that have ended, since they never change. @type {Map<number, Job>} */
  const over = new Map();

  /** @param {number} index */
  const pathOf = (index) => `${path}/${index}`;
  /** Returns a job if it has been read already. @param {number} index */
  const known = (index) => live.get(index) ?? over.get(index);

  /** Reads a job from the server. @param {number} index */
  async function read(index) {
    /** @type {Job} */
    const job = await get(pathOf(index));
    if (isOver(job)) over.set(index, job);
    return job;
  }

  return {
    pathOf,
    known,
    read,
    /** Returns any job of the session, and reads it if necessary. @param {number} index */
    find: async (index) => known(index) ?? read(index),
    /** Returns the live jobs in order of start. */
    jobs: () => [...live.values()],
    isComplete: () => isComplete,
    /**
     * Returns the jobs that can start only if this job finishes, directly or through other jobs.
     * @param {number} index
     */
    dependents(index) {
      const needed = new Set([index]);
      // A job can depend only on earlier jobs, so one pass in order finds all dependents.
      const inOrder = [...live.values()].sort((a, b) => a.index - b.index);
      const neededArrays = new Set([known(index)?.array?.first]);
      return inOrder.filter(
        (job) =>
          (job.after.some((other) => needed.has(other)) ||
            job.after_arrays?.some((first) => neededArrays.has(first))) &&
          needed.add(job.index) &&
          neededArrays.add(job.array?.first),
      );
    },
    /** @param {MeshSession} latest */
    async update({ last_event }) {
      const { data, next } = await readQueue(last_event);
      live = new Map(data.map((job) => [job.index, job]));
      isComplete = next === null;
    },
  };
}
