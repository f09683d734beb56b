// The table of a mesh's jobs: the queue in order of start, or the jobs in one state.

import { currentAddress, addressOf, filterValue, setFilter } from "../address.js";
import { find, getPage, sessionPath } from "../api.js";
import { h, patch } from "../dom.js";
import * as format from "../format.js";
import { choiceFilter, pagedTable, searchFilter } from "../lists.js";
import { cached, versionOf } from "../live.js";
import { badge, card, options } from "../widgets.js";
import { jobActions } from "./job-actions.js";
import { LIVE_STATES } from "./queue.js";
import { isCutShort, lateness, placeOfJob, describeTiming } from "./words.js";

/** @import { Query } from "../api.js" */
/** @import { Job, MeshSession, Page } from "../../types.d.ts" */
/** @import { Column } from "../widgets.js" */
/** @import { Mesh } from "./panel.js" */

const PAGE_SIZE = 15;
const LISTS = {
  "": "Queue",
  running: "Running",
  waiting: "Waiting",
  held: "Held",
  finished: "Finished",
  failed: "Failed",
  cancelled: "Cancelled",
  all: "All jobs",
};

/** @param {MeshSession} session @param {Job} job */
export const jobLink = (session, job) =>
  h("a", { href: addressOf(session.id, job.index), className: "job-link" }, format.name(job));

/** @param {Mesh} mesh @returns {Column<Job>[]} */
function columns(mesh) {
  /** @param {Job} job */
  function nameCell(job) {
    const link = jobLink(mesh.session, job);
    if (job.index === currentAddress().job) link.ariaCurrent = "true";
    const owner = h("small", "cramped", mesh.owners.tag(job.owner));
    return h("div", "stacked", link, h("small", "roomy", placeOfJob(job)), owner);
  }
  /** @param {Job} job */
  const timingCell = (job) =>
    h(
      "div",
      "stacked",
      h("span", isCutShort(job) ? "broken" : "", describeTiming(mesh.session, job)),
      lateness(job) > 0 && h("small", "broken", `${format.duration(lateness(job))} late`),
      job.attempt > 1 && h("small", {}, `attempt ${job.attempt}`),
      h("span", "cramped", badge(job.state)),
    );
  /** @param {Job} job */
  const actions = (job) => h("div", "row-actions", ...jobActions(mesh, job, ["Finish", "Cancel"]));
  return [
    ["Job", nameCell, "name"],
    ["Owner", (job) => mesh.owners.tag(job.owner), "roomy"],
    ["State", (job) => badge(job.state), "roomy"],
    ["When", timingCell],
    ["Duration", (job) => format.duration(job.duration), "number spare"],
    ["", actions, "number spare"],
  ];
}

/** @param {string} path @param {Query} query @returns {Promise<Page<Job>>} */
async function readJobs(path, query) {
  // A search for "#12" finds the job with that index, since that is the name of a job with no id.
  const index = format.indexIn(String(query.search));
  /** @type {Job | null} */
  const job = index === null ? null : await find(`${path}/${index}`);
  return job ? { data: [job], next: null } : getPage(path, query, PAGE_SIZE);
}

/** @param {MeshSession} session */
function describeTotals({ stats: { finished, failed, cancelled, running, mean_wait } }) {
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
  const searchBox = searchFilter("Search by id or owner", mesh.refresh);
  const owner = choiceFilter("owner", "Owner shown", {}, mesh.refresh);
  const list = choiceFilter("state", "Jobs shown", LISTS, mesh.refresh);
  const read = cached((/** @type {[Query, unknown]} */ [query]) => readJobs(path, query));
  const jobs = pagedTable(
    (/** @type {Job} */ job) => job.index,
    columns(mesh),
    (query) => read([query, versionOf(mesh.session)]),
    mesh.refresh,
  );
  const totals = h("small");

  /**
   * Updates the choice of owners, and returns the selected owner. The owner in the address is
   * always a choice.
   */
  function updateOwnerChoices() {
    const names = [...new Set([...mesh.owners.names(), filterValue("owner")])].filter(Boolean);
    const choices = names.map((name) => /** @type {[string, string]} */ ([name, name]));
    patch(owner.element, ...options([["", "Any owner"], ...choices]));
    owner.element.hidden = names.length === 0;
    return owner.value();
  }

  return {
    element: card(
      "Jobs",
      [searchBox.element, owner.element, list.element],
      jobs.element,
      h("footer", {}, totals, jobs.pager),
    ),
    owner: () => filterValue("owner"),
    /** Filters the list by this owner, or removes that filter if it is set. @param {string} name */
    toggleOwner(name) {
      setFilter("owner", name === filterValue("owner") ? "" : name);
      mesh.refresh();
    },
    async update() {
      const state = list.value() || LIVE_STATES;
      const query = {
        search: searchBox.value().trim(),
        owner: updateOwnerChoices(),
        state: state === "all" ? null : state,
        sort: LIVE_STATES.includes(state) ? "start" : null,
      };
      const isFiltered = query.search !== "" || query.owner !== "";
      await jobs.update(query, isFiltered ? "No job in this list matches." : "No jobs here.");
      updateOwnerChoices();
      patch(totals, describeTotals(mesh.session));
    },
  };
}
