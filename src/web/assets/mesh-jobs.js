// The tables of a mesh session: its jobs and its outages.

import { get, post, remove, sessionPath } from "./api.js";
import { confirmFirst } from "./dialog.js";
import { h } from "./dom.js";
import * as format from "./format.js";
import { badge, button, card, pager, search, select, table } from "./widgets.js";

/** @import { Job, MeshSession, Outage, Page } from "../types.d.ts" */
/** @import { Column } from "./widgets.js" */

const PAGE_SIZE = 10;
const LISTS = {
  "": "Queue",
  running: "Running",
  waiting: "Waiting",
  finished: "Finished",
  cancelled: "Cancelled",
  failed: "Failed",
};

/** @param {MeshSession} session @param {string} verb @param {number} time */
const when = (session, verb, time) =>
  h(
    "span",
    { title: format.moment(session, time) },
    `${verb} ${format.relative(time - session.stats.now)}`,
  );

/** @param {Job | Outage} held */
const place = (held) => `${format.size(held.size)} at ${format.position(held.position)}`;

/** @param {MeshSession} session @param {() => void} refresh */
export function jobsCard(session, refresh) {
  const path = `${sessionPath(session.id)}/jobs`;
  let current = session;
  /** The job that was clicked in a picture. @type {number | null} */
  let picked = null;

  function restart() {
    picked = null;
    pages.rewind();
  }

  const pages = pager(refresh);
  const wanted = search("Find a job by id", restart);
  const list = select("Jobs shown", Object.entries(LISTS), restart);
  const back = button("Show all jobs", restart, "small");
  /** @type {Column<Job>[]} */
  const columns = [
    [
      "Job",
      (job) => h("div", "stacked", h("strong", {}, format.name(job)), h("small", {}, place(job))),
      "name",
    ],
    ["State", (job) => badge(job.state), "roomy"],
    ["When", (job) => timing(current, job)],
    ["Wait", (job) => format.duration(Math.max(job.start - job.submitted, 0)), "number roomy"],
    ["Actions", (job) => jobActions(path, job), "number"],
  ];
  const jobs = table((/** @type {Job} */ job) => job.index, columns);

  /** @returns {Promise<Page<Job>>} */
  async function read() {
    if (picked !== null) return { data: [await get(`${path}/${picked}`)], next: null };
    if (wanted.value) return get(path, { id: wanted.value });
    if (list.value) return get(path, { state: list.value, after: pages.after(), limit: PAGE_SIZE });
    return readQueue(path, pages.after());
  }

  const element = card("Jobs", [wanted, list], jobs.element, pages.element, back);
  return {
    element,
    /** @param {number} index */
    find(index) {
      picked = index;
      refresh();
      element.scrollIntoView({ block: "nearest" });
    },
    /** @param {MeshSession} latest */
    async update(latest) {
      current = latest;
      const { data, next } = await read();
      jobs.show(data, wanted.value ? "No job has exactly this id." : "No jobs here.");
      pages.show(next);
      back.hidden = picked === null;
      pages.element.hidden ||= picked !== null;
      return data;
    },
  };
}

/** The running and the waiting jobs together, in the order they came. @param {string} path @param {string | undefined} after */
async function readQueue(path, after) {
  /** @type {Page<Job>[]} */
  const lists = await Promise.all(
    ["running", "waiting"].map((state) => get(path, { state, after, limit: PAGE_SIZE })),
  );
  // A job that starts between the two reads may be in both.
  const byIndex = new Map(lists.flatMap(({ data }) => data.map((job) => [job.index, job])));
  const data = [...byIndex.values()].sort((a, b) => a.index - b.index).slice(0, PAGE_SIZE);
  const more = byIndex.size > PAGE_SIZE || lists.some(({ next }) => next !== null);
  return { data, next: more ? String(data[data.length - 1].index) : null };
}

/** @param {MeshSession} session @param {Job} job */
function timing(session, { state, start, end }) {
  if (state === "waiting") return when(session, "starts", start);
  return when(session, state === "running" ? "ends" : "ended", end);
}

/**
 * A button that asks first, because the rows move under the pointer as jobs come and go.
 * @param {string} verb @param {string} subject @param {string} warning
 * @param {() => Promise<string>} send
 */
function rowAction(verb, subject, warning, send) {
  const ask = () => confirmFirst(`${verb} ${subject}?`, warning, verb, send);
  return Object.assign(button(verb, ask, "small"), { ariaLabel: `${verb} ${subject}` });
}

/** @param {string} path @param {Job} job */
function jobActions(path, job) {
  const name = format.name(job);
  /** @param {string} verb */
  const action = (verb) =>
    rowAction(verb, name, "The rest of its reservation goes to other jobs.", async () => {
      /** @type {Job} */
      const { state } = await post(`${path}/${job.index}/${verb.toLowerCase()}`);
      return `${name} is ${state}.`;
    });
  const verbs =
    job.state === "running" ? ["Finish", "Cancel"] : job.state === "waiting" ? ["Cancel"] : [];
  return h("div", "row-actions", ...verbs.map(action));
}

/** @param {MeshSession} session */
export function outagesCard(session) {
  const path = `${sessionPath(session.id)}/outages`;
  let current = session;
  /** The outages up to this one are over, and are not read again. @type {string | null} */
  let over = null;
  /** @param {Outage} outage */
  const lift = ({ index }) =>
    rowAction("Remove", `outage ${index}`, "Its processors can be booked again.", async () => {
      await remove(`${path}/${index}`);
      return `Outage ${index} is removed.`;
    });
  /** @param {Outage} outage */
  function period({ start, end }) {
    const { now } = current.stats;
    if (start > now) return when(current, "starts", start);
    return end === null ? "until removed" : when(current, end > now ? "ends" : "ended", end);
  }
  /** @type {Column<Outage>[]} */
  const columns = [
    ["Processors", place],
    ["When", period],
    ["Actions", lift, "number"],
  ];
  const outages = table((/** @type {Outage} */ outage) => outage.index, columns);
  return {
    element: card("Outages", [], outages.element),
    /** @param {MeshSession} latest */
    async update(latest) {
      current = latest;
      /** @type {Outage[]} */
      const live = [];
      /** @type {string | null} */
      let after = over;
      do {
        /** @type {Page<Outage>} */
        const { data, next } = await get(path, { after, limit: 10_000 });
        for (const outage of data) {
          if (outage.end === null || outage.end > latest.stats.now) live.push(outage);
          else if (live.length === 0) over = String(outage.index);
        }
        after = next;
      } while (after !== null);
      outages.show(live, "Every processor is in service.");
    },
  };
}
