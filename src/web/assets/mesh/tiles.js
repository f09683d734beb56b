// The figures at the top of a mesh's view.

import * as format from "../format.js";
import { bar, tile } from "../widgets.js";
import { product } from "./processors.js";
import { lateness } from "./words.js";

/** @import { Mesh } from "./state.js" */

/** @param {Mesh} mesh */
export function statTiles(mesh) {
  const { stats, container, hosts } = mesh.session;
  const processors = hosts?.reduce((sum, host) => sum + host.processors, 0) ?? product(container);
  const busy = `on ${format.number(stats.busy)} of ${format.count(processors, "processor")}`;
  const borrowers = mesh.queue.jobs().filter((job) => job.borrowed).length;
  const borrowing = borrowers > 0 ? `; ${format.number(borrowers)} borrowing` : "";
  const held =
    stats.held > 0 ? `and ${format.number(stats.held)} held, with no start` : "none held";
  const late = mesh.queue.jobs().filter((job) => job.state === "waiting" && lateness(job) > 0);
  const atLeast = mesh.queue.isComplete() ? "" : "at least ";
  const troubles = late.length > 0 ? `${atLeast}${format.number(late.length)} late, ${held}` : held;
  return [
    tile("Running", format.number(stats.running), busy + borrowing),
    tile("Waiting", format.number(stats.waiting), troubles),
    waitAheadTile(mesh),
    tile("Utilization so far", format.percent(stats.utilization), bar(stats.utilization)),
  ];
}

/** How long the waiting jobs have yet to wait. @param {Mesh} mesh */
function waitAheadTile({ session: { stats }, queue }) {
  const waiting = queue.jobs().filter((job) => job.state === "waiting");
  const waits = waiting.map((job) => Math.max((job.start ?? 0) - stats.now, 0));
  if (waits.length === 0) {
    const note = stats.waiting > 0 ? "too many jobs to read" : "no job waits for a booked start";
    return tile("Wait ahead", "–", note);
  }
  const mean = waits.reduce((sum, wait) => sum + wait) / waits.length;
  const note =
    waits.length < stats.waiting
      ? `on average, for the next ${format.count(waits.length, "job")}`
      : `on average; the last starts ${format.relative(Math.max(...waits))}`;
  return tile("Wait ahead", format.duration(mean), note);
}
