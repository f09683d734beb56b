// The table of what each owner has used, beside the owner's share.

import { getAll, sessionPath } from "../api.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { choiceFilter, pagedTable, pageOf } from "../lists.js";
import { cached, versionOf } from "../live.js";
import { card } from "../widgets.js";

/** @import { Usage } from "../../types.d.ts" */
/** @import { Column } from "../widgets.js" */
/** @import { Mesh } from "./state.js" */

const PAGE_SIZE = 8;
const PERIODS_IN_DAYS = { 1: "Last day", 7: "Last 7 days", "": "Last 30 days", all: "All time" };
const DEFAULT_DAYS = 30;
const DAY_SECONDS = 86_400;
/** Under a wall clock, usage is read at most once in this many seconds, however many events there are. */
const REREAD_SECONDS = 10;

/** @param {number} seconds */
const hours = (seconds) =>
  `${format.number(Number((seconds / 3600).toFixed(seconds < 360_000 ? 2 : 0)))} h`;

/** @param {Mesh} mesh @returns {Column<Usage>[]} */
const columns = (mesh) => [
  ["Owner", ({ owner }) => mesh.owners.tag(owner) || "No owner"],
  ["Share", ({ share }) => (share === null ? "–" : format.number(share)), "number"],
  ["Jobs", ({ jobs }) => format.number(jobs), "number roomy"],
  ["Used", (usage) => hours(usage.processor_seconds), "number"],
  ["Borrowed", (usage) => hours(usage.borrowed_seconds), "number"],
  ["Lost", (usage) => hours(usage.lost_seconds), "number roomy"],
  ["Mean wait", (usage) => format.duration(usage.mean_wait), "number roomy"],
];

/** @param {Mesh} mesh */
export function usageList(mesh) {
  const period = choiceFilter("usage", "Period of usage", PERIODS_IN_DAYS, mesh.refresh);
  const read = cached(async (/** @type {[string, unknown]} */ [days]) => {
    const { id, stats } = mesh.session;
    const from = Math.floor(stats.now - Number(days || DEFAULT_DAYS) * DAY_SECONDS);
    /** @type {Usage[]} */
    const owners = await getAll(`${sessionPath(id)}/usage`, {
      from: days !== "all" && from > 0 ? from : null,
    });
    return owners.sort((a, b) => b.processor_seconds - a.processor_seconds);
  });
  /** @type {Usage[]} */
  let owners = [];
  const rows = pagedTable(
    (/** @type {Usage} */ usage) => usage.owner ?? "",
    columns(mesh),
    async ({ after }) => pageOf(owners, after, PAGE_SIZE),
    mesh.refresh,
  );
  const note = h(
    "small",
    {},
    "In processor-hours. Borrowed and lost hours are parts of those used.",
  );
  return {
    element: card("Usage", [period.element], rows.element, h("footer", {}, note, rows.pager)),
    async update() {
      const { clock, stats, shares } = mesh.session;
      const time =
        clock === "wall"
          ? Math.floor(stats.now / REREAD_SECONDS)
          : [stats.now, versionOf(mesh.session)];
      owners = await read([period.value(), [time, shares]]);
      note.hidden = await rows.update({ period: period.value() }, "No job ran in this time.");
    },
  };
}
