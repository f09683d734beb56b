// A mesh's outages, read once for all the parts of the view.

import { getAll, getPage, sessionPath } from "../api.js";
import { cached } from "../live.js";

/** @import { MeshSession, Outage, Page } from "../../types.d.ts" */

const MAX_PAST_OUTAGES = 3;

/** @param {Outage} outage */
export const isLive = ({ state }) => state !== "ended" && state !== "removed";

/** @param {MeshSession} session */
export function liveOutages(session) {
  const path = `${sessionPath(session.id)}/outages`;
  /** @type {Outage[]} */
  let outages = [];
  /** When the clock next changes an outage's state, which no event reports. */
  let nextChange = Infinity;

  /** Reads the first live outage and all later outages. The earlier outages never change. */
  const readChanged = cached(async () => {
    const firstLive = outages.findIndex(isLive);
    const settled = outages
      .slice(0, firstLive < 0 ? undefined : firstLive)
      .slice(-MAX_PAST_OUTAGES);
    return settled.concat(await getAll(path, { after: settled.at(-1)?.index, limit: 10_000 }));
  });

  const live = () => outages.filter(isLive);
  return {
    path,
    /** Returns the current and planned outages. */
    live,
    /** Returns the latest past outages, newest first. */
    past: () =>
      outages
        .filter((outage) => !isLive(outage))
        .slice(-MAX_PAST_OUTAGES)
        .reverse(),
    /** Reads an outage from the server. @param {number} index */
    async read(index) {
      /** @type {Page<Outage>} */
      const { data } = await getPage(path, { after: index > 0 ? index - 1 : null }, 1);
      return data[0];
    },
    /** @param {MeshSession} latest */
    async update({ last_event, stats }) {
      outages = await readChanged([last_event, stats.now >= nextChange && stats.now]);
      nextChange = Math.min(
        ...live().map(({ state, start, end }) => (state === "planned" ? start : (end ?? Infinity))),
      );
    },
  };
}
