// A mesh session: the mesh at a time, and the schedule around it.

import { sessionPath } from "./api.js";
import { h, patch } from "./dom.js";
import * as format from "./format.js";
import { openClockForm, openJobForm, openOutageForm } from "./mesh-forms.js";
import { jobsCard, outagesCard } from "./mesh-jobs.js";
import { picture } from "./picture.js";
import { bar, button, card, select, slider, tile } from "./widgets.js";

/** @import { Job, MeshSession, Panel } from "../types.d.ts" */

const DAY = 86400;
/** The lengths of time that the schedule can show, in seconds. */
const SPANS = [60, 180, 600, 3600, 6 * 3600, DAY, 7 * DAY, 30 * DAY, 365 * DAY];
const SLIDER_STOPS = 300;

/** @param {MeshSession} session @param {() => void} refresh @returns {Panel<MeshSession>} */
export function meshPanel(session, refresh) {
  let current = session;
  const tiles = h("dl", "tiles");
  const jobs = jobsCard(session, refresh);
  const outages = outagesCard(session);
  const time = timeCards(session, refresh, jobs.find);
  const actions = [
    button("Send job", () => openJobForm(current), "primary"),
    button("Add outage", () => openOutageForm(current)),
  ];
  if (session.clock === "manual") actions.push(button("Set clock", () => openClockForm(current)));
  const columns = [
    h("div", "view", time.mesh, outages.element),
    h("div", "view", time.schedule, jobs.element),
  ];
  return {
    element: h("div", "view", tiles, h("div", "columns mesh", ...columns)),
    actions,
    async update(latest) {
      current = latest;
      patch(tiles, ...statTiles(latest));
      const [listed] = await Promise.all([jobs.update(latest), outages.update(latest)]);
      await time.update(latest, listed);
    },
  };
}

/** @param {MeshSession} session */
function statTiles({ stats }) {
  const ended = `${format.number(stats.finished)} finished, ${format.number(stats.failed)} failed`;
  return [
    tile("Running", format.number(stats.running), ended),
    tile("Waiting", format.number(stats.waiting), `${format.number(stats.cancelled)} cancelled`),
    tile("Mean wait", format.duration(stats.mean_wait), "from submit to start"),
    tile("Utilization", format.percent(stats.utilization), bar(stats.utilization)),
  ];
}

/** A span that shows the jobs to come, or else the session's past. @param {MeshSession} session @param {Job[]} jobs */
function fittingSpan({ clock, created_at, stats }, jobs) {
  const ahead = Math.max(0, ...jobs.map((job) => job.end - stats.now));
  const age = stats.now - (clock === "wall" ? Date.parse(created_at) / 1000 : 0);
  const needed = ahead > 0 ? 1.5 * ahead : age;
  return SPANS.find((span) => span >= needed) ?? SPANS[SPANS.length - 1];
}

/** @param {MeshSession} session @param {() => void} refresh @param {(index: number) => void} find */
function timeCards(session, refresh, find) {
  const path = sessionPath(session.id);
  /** Where the schedule starts, and the time that the mesh is shown at. Null follows the clock. */
  const chosen = {
    from: /** @type {number | null} */ (null),
    at: /** @type {number | null} */ (null),
  };
  let from = 0;
  let spanIsSettled = false;

  /** @param {Partial<typeof chosen>} change */
  function choose(change) {
    Object.assign(chosen, change);
    refresh();
  }

  const span = select(
    "Time shown",
    SPANS.map((seconds) => [String(seconds), format.duration(seconds)]),
    () => {
      spanIsSettled = true;
      choose({ from: null, at: null });
    },
  );
  const length = () => Number(span.value);
  /** @param {number} spans */
  const pan = (spans) => choose({ from: Math.max(from + spans * length(), 0) });
  const time = slider("Time", () =>
    choose({
      from,
      at: toMillisecond(from + (time.input.valueAsNumber / SLIDER_STOPS) * length()),
    }),
  );
  time.input.max = String(SLIDER_STOPS);
  const nowButton = () => button("Now", () => choose({ from: null, at: null }), "small");
  const [mesh, schedule] = [picture(find), picture(find)];
  const tools = [
    button("Earlier", () => pan(-0.5), "small"),
    nowButton(),
    button("Later", () => pan(0.5), "small"),
    span,
  ];

  return {
    mesh: card("Mesh", [nowButton()], mesh.element, time.element),
    schedule: card("Schedule", tools, schedule.element),
    /** @param {MeshSession} latest @param {Job[]} jobs some of those booked */
    update(latest, jobs) {
      const { now, running, waiting } = latest.stats;
      if (!spanIsSettled) span.value = String(fittingSpan(latest, jobs));
      spanIsSettled ||= jobs.length > 0;
      // With nothing booked there is only the past to see.
      const past = running + waiting > 0 ? 1 / 3 : 0.95;
      from = toMillisecond(chosen.from ?? Math.max(now - past * length(), 0));
      const at = chosen.at ?? now;
      time.input.value = String(((at - from) / length()) * SLIDER_STOPS);
      time.describe(format.relative(at - now));
      const version = [latest.last_event, now];
      return Promise.all([
        mesh.load(`${path}/picture.svg`, { at: chosen.at }, version),
        schedule.load(
          `${path}/schedule.svg`,
          { from, to: toMillisecond(from + length()) },
          version,
        ),
      ]);
    },
  };
}

/** @param {number} seconds */
const toMillisecond = (seconds) => Math.round(seconds * 1000) / 1000;
