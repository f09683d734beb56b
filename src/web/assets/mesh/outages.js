// A mesh's outages, read once for all the parts of the view.

import { getAll, getPage, sessionPath } from "../api.js";
import { cached, versionOf } from "../live.js";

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

  /** Reads the last few past outages before the first live one, and all later outages. */
  const readChanged = cached(async () => {
    const firstLive = outages.findIndex(isLive);
    const settled = outages
      .slice(0, firstLive < 0 ? undefined : firstLive)
      .slice(-MAX_PAST_OUTAGES);
    // The settled outages that are shown are read again too, since they may have been deleted.
    const first = settled[0]?.index ?? 0;
    return getAll(path, { after: first > 0 ? first - 1 : null, limit: 10_000 });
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
    /** Reads an outage from the server, unless it was deleted as old. @param {number} index */
    async read(index) {
      /** @type {Page<Outage>} */
      const { data } = await getPage(path, { after: index > 0 ? index - 1 : null }, 1);
      return data.find((outage) => outage.index === index);
    },
    /** @param {MeshSession} latest */
    async update(latest) {
      const { stats } = latest;
      outages = await readChanged([versionOf(latest), stats.now >= nextChange && stats.now]);
      nextChange = Math.min(
        ...live().map(({ state, start, end }) => (state === "planned" ? start : (end ?? Infinity))),
      );
    },
  };
}
