// The state that the parts of a mesh's view share.

import { liveOutages } from "./outages.js";
import { ownerColours } from "./owners.js";
import { liveQueue } from "./queue.js";

/** @import { MeshSession } from "../../types.d.ts" */

/**
 * `session` is replaced by each update.
 * @typedef {object} Mesh
 * @property {MeshSession} session
 * @property {ReturnType<typeof liveQueue>} queue
 * @property {ReturnType<typeof liveOutages>} outages
 * @property {ReturnType<typeof ownerColours>} owners
 * @property {EventTarget} updates sends "update" whenever the session, the queue and the outages have been read
 * @property {() => void} refresh
 */

/** @param {MeshSession} session @param {() => void} refresh @returns {Mesh} */
export function meshState(session, refresh) {
  return {
    session,
    queue: liveQueue(session),
    outages: liveOutages(session),
    owners: ownerColours(),
    updates: new EventTarget(),
    refresh,
  };
}
