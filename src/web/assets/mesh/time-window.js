// The time that the schedule shows, and the moment in it at which the mesh is shown.

import * as format from "../format.js";
import { button, select, slider } from "../widgets.js";

/** @import { Job } from "../../types.d.ts" */
/** @import { Mesh } from "./state.js" */

const [HOUR, DAY] = [3600, 86400];
/** The lengths of time that the schedule can show, in seconds. */
const SPANS = [
  ...[1, 3, 10, 30].map((minutes) => minutes * 60),
  ...[1, 2, 3, 4, 6, 8, 12, 16].map((hours) => hours * HOUR),
  ...[1, 2, 4, 7, 14, 30, 90, 365].map((days) => days * DAY),
];
const SLIDER_STOPS = 300;
/**
 * The window follows the clock in steps, this many per span, because every move of the window
 * rearranges the bars.
 */
const STEPS_PER_SPAN = 24;
/** The width in pixels that a job of the median duration should have, so that its label fits. */
const TYPICAL_BAR_PIXELS = 48;

/**
 * The span grows to show outages only up to this far ahead. Showing later outages would make the
 * jobs too narrow.
 */
const OUTAGE_HORIZON = 7 * DAY;

/** @param {number} seconds */
const toMillisecond = (seconds) => Math.round(seconds * 1000) / 1000;

/** Returns the index of the shortest span that is at least this long. @param {number} seconds */
const indexOfShortestSpan = (seconds) =>
  Math.min(SPANS.filter((span) => span < seconds).length, SPANS.length - 1);

/**
 * Chooses the span that shows the booked jobs, as far as their labels stay readable. With no booked
 * jobs, it chooses the span of the session's past.
 * @param {Mesh} mesh @param {number} width in pixels
 */
function spanForJobs({ session: { clock, created_at, stats }, queue }, width) {
  const booked = queue.jobs().filter((job) => job.end !== null);
  if (booked.length === 0)
    return indexOfShortestSpan(stats.now - (clock === "wall" ? Date.parse(created_at) / 1000 : 0));
  const ahead = Math.max(...booked.map((job) => job.end ?? 0)) - stats.now;
  const median = booked.map((job) => job.duration).sort((a, b) => a - b)[booked.length >> 1];
  const readable = Math.max(indexOfShortestSpan((median * width) / TYPICAL_BAR_PIXELS) - 1, 0);
  return Math.min(indexOfShortestSpan(1.2 * ahead), readable);
}

/** The shortest span that shows the planned outages, or the beginning of a long one. @param {Mesh} mesh */
function spanForOutages({ session: { stats }, queue, outages }) {
  const horizon = queue.jobs().length > 0 ? OUTAGE_HORIZON : Infinity;
  const secondsToShow = outages
    .live()
    .map(({ start, end }) => [start - stats.now, (end ?? Infinity) - stats.now])
    .filter(([start]) => start > 0 && start <= horizon)
    .map(([start, end]) => Math.min(end, 1.25 * start));
  return indexOfShortestSpan(1.2 * Math.max(0, ...secondsToShow));
}

/** @param {Mesh} mesh */
export function timeWindow(mesh) {
  /**
   * What the user has chosen. If `from` is null, the window follows the clock. `at` is the time of
   * the mesh's picture: a time, "now", or "job" for when the selected job runs.
   * @type {{from: number | null, at: number | "now" | "job"}}
   */
  const chosen = { from: null, at: "now" };
  let from = 0;
  /** Who set the span last. @type {"nobody" | "page" | "user"} */
  let spanSetBy = "nobody";
  /** @type {number | undefined} */
  let followedJobIndex;
  /** @type {number | undefined} */
  let timeToInclude;

  /** @param {Partial<typeof chosen>} change */
  function choose(change) {
    Object.assign(chosen, change);
    mesh.refresh();
  }

  const spans = SPANS.map(
    (seconds) => /** @type {[string, string]} */ ([String(seconds), format.duration(seconds)]),
  );
  const span = select("Time shown", spans, () => {
    spanSetBy = "user";
    followedJobIndex = undefined;
    choose({ from: null, at: "now" });
  });
  const length = () => Number(span.value);
  /** @param {number} share of the span */
  const pan = (share) => choose({ from: Math.max(from + share * length(), 0) });
  const time = slider("Time", () =>
    choose({
      from,
      at: toMillisecond(from + (time.input.valueAsNumber / SLIDER_STOPS) * length()),
    }),
  );
  time.input.max = String(SLIDER_STOPS);
  const nowButton = () => button("Now", () => choose({ from: null, at: "now" }), "small");

  /**
   * Fits the span to the jobs. It changes only if it is two or more steps off, so that it does not
   * flip back and forth.
   * @param {number} width
   */
  function fitSpan(width) {
    if (spanSetBy === "user" || chosen.from !== null) return;
    const least = spanForOutages(mesh);
    const fitting = Math.max(spanForJobs(mesh, width), least);
    const needsChange = span.selectedIndex < least || Math.abs(fitting - span.selectedIndex) > 1;
    if (spanSetBy === "nobody" || needsChange) span.selectedIndex = fitting;
    if (mesh.queue.jobs().length > 0) spanSetBy = "page";
  }

  function startThatFollowsClock() {
    const { now, running, waiting } = mesh.session.stats;
    // With nothing booked, there is only the past to see, so the past gets most of the window.
    const pastShare = running + waiting + mesh.outages.live().length > 0 ? 0.1 : 0.9;
    const step = length() / STEPS_PER_SPAN;
    return Math.max(Math.floor((now - pastShare * length()) / step) * step, 0);
  }

  /** Brings a newly chosen job into view. @param {Job | undefined} job */
  function follow(job) {
    if (job?.index === followedJobIndex) return;
    followedJobIndex = job?.index;
    chosen.at = job ? "job" : "now";
    if (job?.start == null || job.end === null) return;
    moveTo(job.state === "running" ? mesh.session.stats.now : job.start);
  }

  /** Moves the window to a time that it does not show. @param {number} wanted */
  function moveTo(wanted) {
    const first = chosen.from ?? startThatFollowsClock();
    if (wanted < first || wanted >= first + 0.95 * length())
      chosen.from = Math.max(wanted - length() / 3, 0);
  }

  return {
    /** Shows this time from the next update on. @param {number} wanted */
    include(wanted) {
      timeToInclude = wanted;
      mesh.refresh();
    },
    tools: [
      button("Earlier", () => pan(-0.5), "small"),
      nowButton(),
      button("Later", () => pan(0.5), "small"),
      span,
    ],
    nowButton,
    slider: time.element,
    /**
     * Returns the times to draw. `at` is null if the mesh is shown as it is now.
     * @param {Job | undefined} job the selected job @param {number} width of the schedule, in pixels
     */
    update(job, width) {
      const { now } = mesh.session.stats;
      fitSpan(width);
      follow(job);
      if (timeToInclude !== undefined) moveTo(timeToInclude);
      timeToInclude = undefined;
      from = toMillisecond(chosen.from ?? startThatFollowsClock());
      const jobStart = job && job.state !== "running" && job.start !== job.end ? job.start : null;
      const at = chosen.at === "now" ? null : chosen.at === "job" ? jobStart : chosen.at;
      time.input.value = String((((at ?? now) - from) / length()) * SLIDER_STOPS);
      time.describe(format.relative((at ?? now) - now));
      return { from, to: toMillisecond(from + length()), at };
    },
  };
}
