// One session: its heading, and closing or deleting it. What is below the heading depends on its kind.

import { ifAllowed } from "./access.js";
import { find, post, remove, sessionPath } from "./api.js";
import { closeDialogs } from "./dialog.js";
import { h, patch } from "./dom.js";
import { confirmFirst } from "./form.js";
import * as format from "./format.js";
import { every, makeFollower, makeRefresher } from "./live.js";
import { meshPanel } from "./mesh/panel.js";
import { packingPanel } from "./packing.js";
import { openPruneForm } from "./prune-form.js";
import { done, noEffect } from "./saves.js";
import { openSettingsForm } from "./settings-form.js";
import { ruleFields } from "./settings.js";
import { badge, button } from "./widgets.js";

/** @import { MeshSession, Panel, Session } from "../types.d.ts" */

/** The settings that the heading shows when they are set. */
const SETTINGS = ["p", "classes", "resolution", "clock", ...ruleFields().map(({ name }) => name)];

/** @param {string} id @param {AbortSignal} signal */
export function sessionView(id, signal) {
  const element = h("div", "view");
  const refresh = makeRefresher(read, signal);
  const follow = makeFollower(refresh, signal);
  /** @type {ReturnType<typeof sessionLayout> | undefined} */
  let shown;

  async function read() {
    /** @type {Session | null} */
    const session = await find(sessionPath(id));
    if (signal.aborted) return;
    // Open forms are closed, so that they are not sent to a new session with the same id.
    if (shown && shown.incarnation !== session?.incarnation) closeDialogs();
    if (session === null) {
      if (shown || !element.hasChildNodes()) element.replaceChildren(missingSessionCard(id));
      shown = undefined;
      return;
    }
    // A session that was deleted and made again may be of another kind.
    if (shown?.incarnation !== session.incarnation) {
      shown = sessionLayout(session, refresh);
      element.replaceChildren(...shown.elements);
    }
    follow(session);
    await shown.update(session);
  }

  // The view also polls, because no event reports that a wall clock has moved on, that old history
  // was deleted, or that a missing session was created.
  every(1000, () => (!shown || shown.changesWithTime()) && refresh(), signal);
  addEventListener("hashchange", refresh, { signal });
  return element;
}

/** @param {string} id */
const missingSessionCard = (id) =>
  h(
    "section",
    "card welcome",
    h("h1", {}, "No such session"),
    h("p", "muted", `There is no session “${id}” that you may see. It may have been deleted.`),
    h("a", { href: "#/" }, "All sessions"),
  );

/** @param {Session} session @param {() => void} refresh */
function sessionLayout(session, refresh) {
  /** @type {Panel<any>} */
  const panel =
    session.kind === "mesh" ? meshPanel(session, refresh) : packingPanel(session, refresh);
  const [state, settings] = [h("span"), h("ul", "chips")];
  const close = button("Close", () => confirmClose(session));
  const heading = h(
    "div",
    "stacked",
    h("div", "cluster", h("h1", {}, session.id), state),
    settings,
  );
  const manage = [
    button("Settings", () => openSettingsForm(session)),
    button("Prune", () => openPruneForm(session, refresh)),
    close,
    button("Delete", () => confirmDelete(session), "danger"),
  ];
  const buttons = [
    ifAllowed("submit", panel.send),
    ...panel.actions,
    ...manage.map((control) => ifAllowed("manage-sessions", control)),
  ];
  return {
    incarnation: session.incarnation,
    /** Whether time alone may change the session, by a wall clock or by deleting old history. */
    changesWithTime: () =>
      Boolean(session.keep_for) || (session.kind === "mesh" && session.clock === "wall"),
    elements: [h("div", "title", heading, h("div", "cluster", ...buttons)), panel.element],
    /** @param {Session} latest */
    update(latest) {
      session = latest;
      patch(state, badge(latest.state));
      patch(settings, ...chips(latest).map((text) => h("li", {}, text)));
      close.disabled = panel.send.disabled = latest.state === "closed";
      return panel.update(latest);
    },
  };
}

/** The settings to show in the heading. @param {Session} session */
function chips(session) {
  const shownSettings = Object.entries(session).filter(([name, value]) =>
    name === "m" ? value > 1 : SETTINGS.includes(name) && value && value !== "none",
  );
  return [
    format.kind(session),
    format.container(session),
    session.algorithm,
    ...shownSettings.map(([name, value]) =>
      value === true ? name : `${name.replaceAll("_", " ")} ${value}`,
    ),
    ...(session.keep_for ? [`history kept for ${format.duration(session.keep_for)}`] : []),
    ...(session.kind === "mesh" ? meshChips(session) : []),
  ];
}

/** @param {MeshSession} session */
function meshChips(session) {
  const { wrap, movable, scattered, slack, on_expiry, limits, hosts, host_timeout } = session;
  const { shares, preemptible, eviction_notice } = session;
  const shareCount = Object.keys(shares ?? {}).length;
  const { max_duration, max_processors, max_waiting_per_owner, max_processors_per_owner } = limits;
  return [
    wrap.includes(true) && format.rings(wrap),
    movable && "movable jobs",
    scattered && "scattered jobs",
    preemptible && "preemptible jobs",
    shareCount > 0 && format.count(shareCount, "share"),
    (preemptible || shareCount > 0) &&
      eviction_notice &&
      `eviction notice ${format.duration(eviction_notice)}`,
    slack && `slack ${format.duration(slack)}`,
    on_expiry === "fail" && "unreported jobs fail",
    hosts && host_timeout && `host timeout ${format.duration(host_timeout)}`,
    max_duration && `up to ${format.duration(max_duration)} a job`,
    max_processors && `up to ${format.count(max_processors, "processor")} a job`,
    max_waiting_per_owner && `up to ${format.count(max_waiting_per_owner, "waiting job")} an owner`,
    max_processors_per_owner &&
      `up to ${format.count(max_processors_per_owner, "processor")} an owner`,
  ].filter((chip) => typeof chip === "string");
}

/**
 * Reads the session again. Returns null if it was deleted, even if a new session has its id.
 * @param {Session} session
 */
async function reread({ id, created_at }) {
  /** @type {Session | null} */
  const latest = await find(sessionPath(id));
  return latest?.created_at === created_at ? latest : null;
}

/** @param {Session} session */
function confirmClose(session) {
  const { id } = session;
  const warning =
    "It will take nothing more, and cannot be opened again. You can still look at it.";
  confirmFirst(`Close ${id}?`, warning, "Close session", async () => {
    const state = (await reread(session))?.state ?? "deleted";
    if (state !== "open") return noEffect(`Session ${id} was ${state} already.`);
    await post(`${sessionPath(id)}/close`);
    return done(`Session ${id} is closed.`);
  });
}

/** @param {Session} session */
function confirmDelete(session) {
  const { id } = session;
  const warning = "The session and everything in it will be gone for good.";
  confirmFirst(`Delete ${id}?`, warning, "Delete session", async () => {
    const exists = (await reread(session)) !== null;
    if (exists) await remove(sessionPath(id));
    location.hash = "#/";
    return exists
      ? done(`Session ${id} is deleted.`)
      : noEffect(`Session ${id} was deleted already.`);
  });
}
