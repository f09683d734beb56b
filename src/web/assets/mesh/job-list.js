// The table of a mesh's jobs: the queue in order of start, or the jobs in one state. An array is one
// row until it is opened.

import { currentAddress, addressOf, filterValue, setFilter } from "../address.js";
import { find, getPage, sessionPath } from "../api.js";
import { h, patch } from "../dom.js";
import * as format from "../format.js";
import { choiceFilter, pagedTable, searchFilter } from "../lists.js";
import { cached, versionOf } from "../live.js";
import { badge, card, options } from "../widgets.js";
import {
  arrayHeading,
  arrayLink,
  cancelArrayButton,
  describeArrayEnd,
  readArray,
} from "./arrays.js";
import { jobActions } from "./job-actions.js";
import { LIVE_STATES } from "./queue.js";
import {
  isCutShort,
  lateness,
  placeOfJob,
  describeTasks,
  describeTiming,
  stateOf,
  taskStates,
} from "./words.js";

/** @import { Query } from "../api.js" */
/** @import { Job, MeshSession, Page, TaskArray } from "../../types.d.ts" */
/** @import { Column } from "../widgets.js" */
/** @import { Mesh } from "./state.js" */

/** @typedef {{job: Job, array?: TaskArray | null}} Row with `array`, the job is one of its tasks */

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

/** @param {Mesh} mesh @returns {Column<Row>[]} */
function columns(mesh) {
  /** @param {Row} row */
  function nameCell({ job, array }) {
    const link = array ? arrayLink(mesh.session, array) : jobLink(mesh.session, job);
    if (!array && job.index === currentAddress().job) link.ariaCurrent = "true";
    const detail = array ? `an array of ${format.count(array.count, "task")}` : placeOfJob(job);
    const owner = h("small", "cramped", mesh.owners.tag(job.owner));
    return h("div", "stacked", link, h("small", array ? "" : "roomy", detail), owner);
  }
  /** @param {Row} row */
  const stateBadge = ({ job, array }) => badge(array ? taskStates(array)[0][0] : stateOf(job));
  /** @param {TaskArray} array */
  function progressCell(array) {
    const borrowers = mesh.queue
      .jobs()
      .filter((job) => job.borrowed && job.array?.first === array.first);
    return h(
      "div",
      "stacked progress",
      h("span", {}, describeTasks(array)),
      borrowers.length > 0 && h("small", {}, `${format.number(borrowers.length)} borrowing`),
      h("small", {}, describeArrayEnd(mesh.session, array)),
    );
  }
  /** @param {Job} job */
  const timingCell = (job) =>
    h(
      "div",
      "stacked",
      h(
        "span",
        isCutShort(job) || (job.borrowed && job.evict_at) ? "broken" : "",
        describeTiming(mesh.session, job),
      ),
      lateness(job) > 0 && h("small", "broken", `${format.duration(lateness(job))} late`),
      job.attempt > 1 && h("small", {}, `attempt ${job.attempt}`),
      h("span", "cramped", stateBadge({ job })),
    );
  /** @param {Row} row */
  const actions = ({ job, array }) =>
    array
      ? [cancelArrayButton(mesh.session, array, job)]
      : jobActions(mesh, job, ["Finish", "Cancel"]);
  return [
    ["Job", nameCell, "name"],
    ["Owner", ({ job }) => mesh.owners.tag(job.owner), "roomy"],
    ["State", stateBadge, "roomy"],
    ["When", ({ job, array }) => (array ? progressCell(array) : timingCell(job))],
    ["Duration", ({ job }) => format.duration(job.duration), "number spare"],
    ["", (row) => h("div", "row-actions", ...actions(row)), "number spare"],
  ];
}

/** @param {MeshSession} session @param {Query} query @returns {Promise<Page<Row>>} */
async function readRows(session, query) {
  const path = `${sessionPath(session.id)}/jobs`;
  // A search for "#12" finds the job with that index, since that is the name of a job with no id.
  const index = format.indexIn(String(query.search));
  /** @type {Job | null} */
  const job = index === null ? null : await find(`${path}/${index}`);
  if (job) return { data: [{ job }], next: null };
  /** @type {Page<Job>} */
  const { data, next } = await getPage(path, query, PAGE_SIZE);
  const rows = data.map(async (job) => ({
    job,
    array: query.arrays && job.array ? await readArray(session, job.array.first) : null,
  }));
  return { data: await Promise.all(rows), next };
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
  const searchBox = searchFilter("Search by id or owner", mesh.refresh);
  const owner = choiceFilter("owner", "Owner shown", {}, mesh.refresh);
  const list = choiceFilter("state", "Jobs shown", LISTS, mesh.refresh);
  const read = cached((/** @type {[Query, unknown]} */ [query]) => readRows(mesh.session, query));
  const jobs = pagedTable(
    (/** @type {Row} */ { job, array }) => (array ? `array ${array.first}` : job.index),
    columns(mesh),
    (query) => read([query, versionOf(mesh.session)]),
    mesh.refresh,
  );
  const totals = h("small");
  const opened = h("div", { className: "status opened-array", hidden: true });
  const readOpened = cached((/** @type {[number, unknown]} */ [first]) =>
    readArray(mesh.session, first),
  );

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
      opened,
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
      const first = format.indexIn(`#${filterValue("array")}`);
      const array = first === null ? null : await readOpened([first, versionOf(mesh.session)]);
      opened.hidden = first === null;
      patch(opened, ...arrayHeading(mesh, array));
      const search = searchBox.value().trim();
      const query = {
        search,
        array: array?.first,
        // A search that ends as the id of a task does is for single tasks.
        arrays: array || /_\d+$/.test(search) ? null : "collapsed",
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
