// The table of a mesh's jobs: the queue in order of start, or the jobs in one state.

import { addressed, addressOf } from "../address.js";
import { get, hasStatus, sessionPath } from "../api.js";
import { h, patch } from "../dom.js";
import * as format from "../format.js";
import { cached } from "../live.js";
import { badge, card, options, pager, search, select, table } from "../widgets.js";
import { jobActions } from "./job-actions.js";
import { LIVE_STATES } from "./queue.js";
import { placeOfJob, timing } from "./words.js";

/** @import { Query } from "../api.js" */
/** @import { Job, MeshSession, Page } from "../../types.d.ts" */
/** @import { Column } from "../widgets.js" */
/** @import { Mesh } from "./panel.js" */

const PAGE_SIZE = 15;
const LISTS = {
  [LIVE_STATES]: "Queue",
  running: "Running",
  waiting: "Waiting",
  held: "Held",
  finished: "Finished",
  failed: "Failed",
  cancelled: "Cancelled",
  "": "All jobs",
};

/** @param {MeshSession} session @param {Job} job */
export const jobLink = (session, job) =>
  h("a", { href: addressOf(session.id, job.index), className: "job-link" }, format.name(job));

/** @param {Mesh} mesh @returns {Column<Job>[]} */
function columns(mesh) {
  /** @param {Job} job */
  function name(job) {
    const link = jobLink(mesh.session, job);
    if (job.index === addressed().job) link.ariaCurrent = "true";
    const owner = h("small", "cramped", mesh.owners.tag(job.owner));
    return h("div", "stacked", link, h("small", "roomy", placeOfJob(job)), owner);
  }
  /** @param {Job} job */
  const when = (job) =>
    h("div", "stacked", timing(mesh.session, job), h("span", "cramped", badge(job.state)));
  /** @param {Job} job */
  const actions = (job) => h("div", "row-actions", ...jobActions(mesh, job, ["Finish", "Cancel"]));
  return [
    ["Job", name, "name"],
    ["Owner", (job) => mesh.owners.tag(job.owner), "roomy"],
    ["State", (job) => badge(job.state), "roomy"],
    ["When", when],
    ["Duration", (job) => format.duration(job.duration), "number spare"],
    ["", actions, "number spare"],
  ];
}

/** @param {string} path @param {Query} query @returns {Promise<Page<Job>>} */
async function readJobs(path, query) {
  // A job with no id goes by its index.
  const index = /^#(\d{1,15})$/.exec(String(query.search))?.[1];
  try {
    if (index) return { data: [await get(`${path}/${index}`)], next: null };
  } catch (error) {
    if (!hasStatus(error, 404)) throw error;
  }
  return get(path, { ...query, limit: PAGE_SIZE });
}

/** @param {MeshSession} session */
function soFar({ stats: { finished, failed, cancelled, running, mean_wait } }) {
  const [a, b, c] = [finished, failed, cancelled].map(format.number);
  const waited =
    finished + running > 0
      ? ` Those that have started waited ${format.duration(mean_wait)} on average.`
      : "";
  return `So far ${a} finished, ${b} failed and ${c} cancelled.${waited}`;
}

/** @param {Mesh} mesh */
export function jobList(mesh) {
  const path = `${sessionPath(mesh.session.id)}/jobs`;
  const pages = pager(mesh.refresh);
  const wanted = search("Search by id or owner", pages.rewind);
  const owner = select("Owner shown", [], pages.rewind);
  const list = select("Jobs shown", Object.entries(LISTS), pages.rewind);
  const jobs = table((/** @type {Job} */ job) => job.index, columns(mesh));
  const totals = h("small");
  const read = cached((/** @type {[Query, number]} */ [query]) => readJobs(path, query));

  /** @param {string} chosen */
  function offerOwners(chosen) {
    const names = mesh.owners.names().map((name) => /** @type {[string, string]} */ ([name, name]));
    patch(owner, ...options([["", "Any owner"], ...names]));
    if (owner.value !== chosen) owner.value = chosen;
    owner.hidden = names.length === 0;
  }

  return {
    element: card(
      "Jobs",
      [wanted, owner, list],
      jobs.element,
      h("footer", {}, totals, pages.element),
    ),
    owner: () => owner.value,
    /** Lists this owner's jobs, or everyone's again. @param {string} name */
    toggleOwner(name) {
      offerOwners(name === owner.value ? "" : name);
      pages.rewind();
    },
    async update() {
      const isQueue = list.value !== "" && LIVE_STATES.includes(list.value);
      const filters = { search: wanted.value.trim(), owner: owner.value };
      const query = {
        ...filters,
        state: list.value,
        sort: isQueue ? "start" : null,
        after: pages.after(),
      };
      const { data, next } = await read([query, mesh.session.last_event]);
      const isFiltered = filters.search !== "" || filters.owner !== "";
      jobs.show(data, isFiltered ? "No job in this list matches." : "No jobs here.");
      pages.show(next);
      offerOwners(owner.value);
      patch(totals, soFar(mesh.session));
    },
  };
}
