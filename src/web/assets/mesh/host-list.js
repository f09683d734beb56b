// The table of a session's hosts, each with its state and load.

import { ifAllowed, may } from "../access.js";
import { getAll, sessionPath } from "../api.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { choiceFilter, pagedTable, pageOf, searchFilter } from "../lists.js";
import { cached, versionOf } from "../live.js";
import { badge, bar, button, card } from "../widgets.js";
import { askToDrop, askToResume, openAddHostsForm, removableOutages } from "./host-forms.js";
import { openOutageForm } from "./outage-form.js";

/** @import { Query } from "../api.js" */
/** @import { Host, Outage, Page } from "../../types.d.ts" */
/** @import { Column } from "../widgets.js" */
/** @import { Mesh } from "./state.js" */

const PAGE_SIZE = 8;
const STATES = { "": "Any state", up: "Up", draining: "Draining", down: "Down" };
/** No event says that a launcher was seen, so the hosts are read again after this many seconds. */
const REREAD_SECONDS = 2;

/** @param {Mesh} mesh @param {Host} host */
function describeSeen({ session }, { last_seen }) {
  if (last_seen === null) return "never";
  // Launchers are seen in real time, which a manual clock does not tell.
  if (session.clock !== "wall") return format.date(last_seen);
  return `${format.duration(Math.max(Math.round(session.stats.now - last_seen), 0))} ago`;
}

/** @param {Host} host */
const resourceLines = ({ resources, used }) =>
  Object.entries(resources).map(([name, amount]) =>
    h("small", {}, `${name} ${format.amount(used[name] ?? 0)} of ${format.amount(amount)}`),
  );

/** @param {Mesh} mesh @param {(outage: Outage) => void} onOutage @returns {Column<Host>[]} */
function columns(mesh, onOutage) {
  /** @param {Host} host */
  const nameCell = (host) =>
    h(
      "div",
      "stacked",
      h("div", "cluster", h("strong", {}, host.name), badge(host.state)),
      host.reason !== null && h("small", {}, host.reason),
      h("small", "cramped", `Launcher seen: ${describeSeen(mesh, host)}`),
    );
  /** @param {Host} host */
  const loadCell = (host) =>
    h(
      "div",
      "stacked",
      h("span", {}, `${host.busy} of ${host.processors} busy`),
      h("div", "cluster", bar(host.busy / host.processors)),
      h("div", "cramped", h("div", "stacked", ...resourceLines(host))),
    );
  /** @param {Host} host */
  function actions(host) {
    /** @param {string} verb @param {() => void} act */
    const action = (verb, act) =>
      Object.assign(button(verb, act, "small"), { ariaLabel: `${verb} host ${host.name}` });
    const outOrBack =
      removableOutages(mesh, host.name).length > 0
        ? action("Resume", () => askToResume(mesh, host.name))
        : action("Drain", () => openOutageForm(mesh, onOutage, host.name));
    const drop = action("Drop", () => askToDrop(mesh, host.name));
    return may("manage-sessions") && h("div", "row-actions", outOrBack, drop);
  }
  return [
    ["Host", nameCell, "wrapped"],
    ["Processors", loadCell],
    ["Resources", (host) => h("div", "stacked", ...resourceLines(host)), "roomy"],
    ["Jobs", (host) => format.number(host.running), "number roomy"],
    ["Launcher seen", (host) => describeSeen(mesh, host), "roomy"],
    ["", actions, "number"],
  ];
}

/** The server sends all hosts at once. @param {Host[]} hosts @param {Query} query @returns {Page<Host>} */
function matchingPage(hosts, { search, state, after }) {
  const matching = hosts.filter(
    (host) => host.name.toLowerCase().includes(String(search)) && (!state || host.state === state),
  );
  return pageOf(matching, after, PAGE_SIZE);
}

/** @param {Host[]} hosts */
function describeStates(hosts) {
  const states = [...new Set(hosts.map((host) => host.state))].sort().reverse();
  /** @param {string} state */
  const count = (state) => format.number(hosts.filter((host) => host.state === state).length);
  return states.map((state) => `${count(state)} ${state}`).join(", ");
}

/** @param {Mesh} mesh @param {(outage: Outage) => void} onOutage called when an outage is added */
export function hostList(mesh, onOutage) {
  /** @type {(version: unknown) => Promise<Host[]>} */
  const read = cached(() => getAll(`${sessionPath(mesh.session.id)}/hosts`));
  /** @type {Host[]} */
  let hosts = [];
  const searchBox = searchFilter("Search by name", mesh.refresh, "host");
  const state = choiceFilter("host-state", "Hosts shown", STATES, mesh.refresh);
  const rows = pagedTable(
    (/** @type {Host} */ host) => host.name,
    columns(mesh, onOutage),
    async (query) => matchingPage(hosts, query),
    mesh.refresh,
  );
  const add = button("Add hosts", () => openAddHostsForm(mesh), "small");
  const totals = h("small");
  return {
    element: card(
      "Hosts",
      [searchBox.element, state.element, ifAllowed("manage-sessions", add)],
      rows.element,
      h("footer", {}, totals, rows.pager),
    ),
    async update() {
      hosts = await read([versionOf(mesh.session), Math.floor(Date.now() / 1000 / REREAD_SECONDS)]);
      const query = { search: searchBox.value().trim().toLowerCase(), state: state.value() };
      const isShort = hosts.length <= PAGE_SIZE && query.search === "" && query.state === "";
      searchBox.element.hidden = state.element.hidden = totals.hidden = isShort;
      totals.textContent = describeStates(hosts);
      await rows.update(query, hosts.length > 0 ? "No host matches." : "There are no hosts yet.");
    },
  };
}
