// What has happened to one job.

import { getAll, sessionPath } from "../api.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { describeEvent } from "./words.js";

/** @import { JobChanged, JobEvent, MeshSession } from "../../types.d.ts" */

/** Returns a function that gives the job's events, and reads only the new ones. @param {MeshSession} session @param {number} index */
export function historyReader(session, index) {
  const path = `${sessionPath(session.id)}/jobs/${index}/events`;
  /** @type {JobEvent[]} */
  const entries = [];
  return async () => {
    /** @type {JobEvent[]} */
    const later = await getAll(path, { after: entries.at(-1)?.number, limit: 1000 });
    // An overlapping read may already have added some of these events.
    for (const entry of later)
      if (entry.number > (entries.at(-1)?.number ?? 0)) entries.push(entry);
    return entries.map((entry) => entry.event);
  };
}

/**
 * Lists a job's events. Consecutive moves share one line, since there can be hundreds.
 * @param {MeshSession} session @param {JobChanged[]} events
 */
export function historyList(session, events) {
  /** @param {JobChanged | undefined} event */
  const isMove = (event) => event?.type === "job.moved" && !event.promise_broken;
  const lines = [];
  let repeats = 0;
  for (const [at, event] of events.entries()) {
    repeats += 1;
    if (isMove(event) && isMove(events[at + 1])) continue;
    const notes = [
      event.at !== undefined && format.moment(session, event.at),
      (event.job?.attempt ?? 1) > 1 && `attempt ${event.job.attempt}`,
      event.by && `by ${event.by}`,
      repeats > 1 && `the last of ${repeats} moves`,
    ];
    const broken = event.promise_broken && h("strong", "broken", " Its promise was broken.");
    lines.push(
      h(
        "li",
        "stacked",
        h("span", {}, `${describeEvent(session, event)}.`, broken),
        h("small", {}, notes.filter(Boolean).join(" · ")),
      ),
    );
    repeats = 0;
  }
  return h("ol", "history", ...lines);
}
