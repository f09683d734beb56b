// The list of sessions.

import { ifAllowed, may } from "./access.js";
import { addressOf, LIST_ADDRESS } from "./address.js";
import { getPage } from "./api.js";
import { h } from "./dom.js";
import * as format from "./format.js";
import { choiceFilter, pagedTable, searchFilter } from "./lists.js";
import { every, makeRefresher } from "./live.js";
import { openNewSession } from "./new-session.js";
import { badge, bar, button } from "./widgets.js";

/** @import { Session } from "../types.d.ts" */
/** @import { Column } from "./widgets.js" */

const PAGE_SIZE = 25;
/**
 * The list polls, because each session has its own event stream and a browser cannot open one for
 * each row.
 */
const POLL_MS = 1500;

/** @type {Column<Session>[]} */
const COLUMNS = [
  ["Session", nameCell],
  ["Algorithm", (session) => session.algorithm, "roomy"],
  ["State", (session) => badge(session.state), "roomy"],
  ["Items", (session) => format.number(itemCount(session)), "number"],
  ["Used", used, "number roomy"],
  ["Fill", fillCell],
  ["Over lower bound", excess, "number roomy"],
];

/** @param {Session} session */
function nameCell(session) {
  const link = h("a", { href: addressOf(session.id), className: "row-link" }, session.id);
  return h(
    "div",
    "stacked",
    link,
    h("small", {}, `${format.kind(session)} · ${format.container(session)}`),
  );
}

/** @param {Session} session */
function itemCount({ kind, stats }) {
  if (kind !== "mesh") return stats.items;
  return (
    stats.waiting + stats.held + stats.running + stats.finished + stats.cancelled + stats.failed
  );
}

/** @param {Session} session */
function used(session) {
  const { kind, stats } = session;
  if (kind === "strip")
    return `${format.number(stats.used)} ${format.isRoll(session) ? "long" : "high"}`;
  if (kind === "mesh") return `${format.number(stats.running)} running`;
  return format.count(stats.used, "bin");
}

/** @param {Session} session */
function fillCell({ kind, stats }) {
  const share = kind === "mesh" ? stats.utilization : stats.fill;
  return h("div", "gauge", bar(share), h("span", {}, format.percent(share)));
}

/** @param {Session} session */
function excess({ kind, stats }) {
  return kind === "mesh" || stats.items === 0 ? "–" : format.excess(stats);
}

/** @param {AbortSignal} signal */
export function sessionsView(signal) {
  const refresh = makeRefresher(read, signal);
  const text = searchFilter("Search by id", refresh);
  const kinds = { "": "Any kind", bins: "Bins", strip: "Strip or roll", mesh: "Mesh" };
  const kind = choiceFilter("kind", "Kind", kinds, refresh);
  const states = { "": "Any state", open: "Open", closed: "Closed" };
  const state = choiceFilter("state", "State", states, refresh);
  const sessions = pagedTable(
    (/** @type {Session} */ session) => session.id,
    COLUMNS,
    (query) => getPage("sessions", query, PAGE_SIZE),
    refresh,
  );
  const list = h(
    "section",
    { className: "card", hidden: true },
    h("header", "filters", text.element, kind.element, state.element),
    sessions.element,
    sessions.pager,
  );
  const emptyState = may("manage-sessions")
    ? welcome()
    : h(
        "p",
        { className: "card empty", hidden: true },
        "There is no session that this token can see.",
      );

  async function read() {
    const query = { search: text.value().trim(), kind: kind.value(), state: state.value() };
    const isEmpty = await sessions.update(query, "No session matches.");
    list.hidden = isEmpty && !Object.values(query).some(Boolean);
    emptyState.hidden = !list.hidden;
  }

  every(POLL_MS, refresh, signal);
  const title = h(
    "div",
    "title",
    h("h1", {}, "Sessions"),
    ifAllowed("manage-sessions", button("New session", openNewSession, "primary")),
  );
  return h("div", "view", title, list, emptyState);
}

/** What an empty server shows. */
function welcome() {
  const sessions = new URL("v1/sessions", document.baseURI).href;
  const curl = "curl -H 'Content-Type: application/json'";
  const commands = [
    `${curl} ${sessions} \\\n  -d '{"id": "atlas", "container": [512, 512]}'`,
    `${curl} ${sessions}/atlas/items \\\n  -d '{"id": "logo", "size": [200, 180]}'`,
  ];
  return h(
    "section",
    { className: "card welcome", hidden: true },
    h("img", { src: "assets/icon.svg", alt: "" }),
    h("h2", {}, "No sessions yet"),
    h(
      "p",
      "muted",
      "A session is a container and an algorithm. Send it items or jobs, and each gets its place at once.",
    ),
    button("Create the first session", openNewSession, "primary"),
    h(
      "p",
      "muted",
      "If you have a spreadsheet of parts, ",
      h("a", { href: LIST_ADDRESS }, "pack it as a list"),
      ".",
    ),
    h("p", "muted", "Or from a terminal, adding an Authorization header if the server has tokens:"),
    h("pre", { tabIndex: 0 }, commands.join("\n")),
    h(
      "p",
      "muted",
      "To watch some sessions fill, run ",
      h("code", {}, "packline serve --demo"),
      ".",
    ),
  );
}
