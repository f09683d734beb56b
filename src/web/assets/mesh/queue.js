// The jobs that are not over, read once for all the parts of the view.

import { get, sessionPath } from "../api.js";
import { cached } from "../live.js";

/** @import { Job, MeshSession, Page } from "../../types.d.ts" */

export const LIVE_STATES = "running,waiting,held";
/** Of a longer queue, only the jobs that start first are read. */
const MAX_READ = 2000;

/** @param {Job} job */
export const isLive = (job) => LIVE_STATES.split(",").includes(job.state);

/** @param {MeshSession} session */
export function liveQueue(session) {
  const path = `${sessionPath(session.id)}/jobs`;
  /** @type {(version: number) => Promise<Page<Job>>} */
  const read = cached(() => get(path, { state: LIVE_STATES, sort: "start", limit: MAX_READ }));
  /** @type {Map<number, Job>} */
  let live = new Map();
  /** A job that is over never changes. @type {Map<number, Job>} */
  const over = new Map();
  return {
    /** In order of start. */
    jobs: () => [...live.values()],
    /** A job that has been read already. @param {number} index */
    known: (index) => live.get(index) ?? over.get(index),
    /** Any job of the session. @param {number} index @returns {Promise<Job>} */
    async find(index) {
      /** @type {Job} */
      const job = this.known(index) ?? (await get(`${path}/${index}`));
      if (!isLive(job)) over.set(index, job);
      return job;
    },
    /** @param {MeshSession} latest */
    async update({ last_event }) {
      const { data } = await read(last_event);
      live = new Map(data.map((job) => [job.index, job]));
    },
  };
}
