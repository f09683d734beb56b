// The jobs that are not over, read once for all the parts of the view.

import { get, getPage, sessionPath } from "../api.js";
import { cached } from "../live.js";

/** @import { Job, MeshSession, Page } from "../../types.d.ts" */

export const LIVE_STATES = "running,waiting,held";
/** Of a longer queue, only the jobs that start first are read. */
const MAX_READ = 2000;

/** A job in a state that the page does not know may still change. @param {{state: string}} job */
export const isOver = (job) => ["finished", "failed", "cancelled"].includes(job.state);

/** @param {MeshSession} session */
export function liveQueue(session) {
  const path = `${sessionPath(session.id)}/jobs`;
  /** @type {(version: number) => Promise<Page<Job>>} */
  const readQueue = cached(() => getPage(path, { state: LIVE_STATES, sort: "start" }, MAX_READ));
  /** @type {Map<number, Job>} */
  let live = new Map();
  let isWhole = true;
  /** A job that is over never changes. @type {Map<number, Job>} */
  const over = new Map();

  /** @param {number} index */
  const pathOf = (index) => `${path}/${index}`;
  /** A job that has been read already. @param {number} index */
  const known = (index) => live.get(index) ?? over.get(index);

  /** A job as the server has it now. @param {number} index */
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
    /** Any job of the session. @param {number} index */
    find: async (index) => known(index) ?? read(index),
    /** In order of start. */
    jobs: () => [...live.values()],
    isWhole: () => isWhole,
    /** The jobs that need this one to finish, directly or through others. @param {number} index */
    dependents(index) {
      const needed = new Set([index]);
      // A job follows only earlier ones, so one pass finds them all.
      const inOrder = [...live.values()].sort((a, b) => a.index - b.index);
      return inOrder.filter(
        (job) => job.after.some((other) => needed.has(other)) && needed.add(job.index),
      );
    },
    /** @param {MeshSession} latest */
    async update({ last_event }) {
      const { data, next } = await readQueue(last_event);
      live = new Map(data.map((job) => [job.index, job]));
      isWhole = next === null;
    },
  };
}
