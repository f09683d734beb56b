// One session: its heading, and closing or deleting it. What is below the heading depends on its kind.

import { ifAllowed } from "./access.js";
import { get, hasStatus, messageOf, post, remove, sessionPath } from "./api.js";
import { confirmFirst } from "./dialog.js";
import { h, patch } from "./dom.js";
import * as format from "./format.js";
import { every, follower, refresher } from "./live.js";
import { meshPanel } from "./mesh/panel.js";
import { ruleFields } from "./new-session.js";
import { packingPanel } from "./packing.js";
import { badge, button } from "./widgets.js";

/** @import { MeshSession, Panel, Session } from "../types.d.ts" */

/** The settings that the heading shows when they are set. */
const SETTINGS = ["p", "classes", "resolution", "clock", ...ruleFields().map(({ name }) => name)];

/** @param {string} id @param {AbortSignal} signal */
export function sessionView(id, signal) {
  const element = h("div", "view");
  const refresh = refresher(read, signal);
  const follow = follower(refresh, signal);
  /** @type {ReturnType<typeof frame> | undefined} */
  let shown;

  async function read() {
    /** @type {Session} */
    let session;
    try {
      session = await get(sessionPath(id));
    } catch (error) {
      if (!hasStatus(error, 404)) throw error;
      shown = undefined;
      return patch(element, missing(messageOf(error)));
    }
    // A session that was deleted and made again may be of another kind.
    if (shown?.incarnation !== session.incarnation) {
      shown = frame(session, refresh);
      element.replaceChildren(...shown.elements);
    }
    follow(session);
    await shown.update(session);
  }

  // No event reports that a wall clock has moved on, or that a missing session has been made.
  every(1000, () => (!shown || shown.ticks) && refresh(), signal);
  addEventListener("hashchange", refresh, { signal });
  return element;
}

/** @param {string} detail */
const missing = (detail) =>
  h(
    "section",
    "card welcome",
    h("h1", {}, "No such session"),
    h("p", "muted", detail),
    h("a", { href: "#/" }, "All sessions"),
  );

/** @param {Session} session @param {() => void} refresh */
function frame(session, refresh) {
  /** @type {Panel<any>} */
  const panel =
    session.kind === "mesh" ? meshPanel(session, refresh) : packingPanel(session, refresh);
  const [state, settings] = [h("span"), h("ul", "chips")];
  const close = button("Close", () => confirmClose(session.id));
  const heading = h(
    "div",
    "stacked",
    h("div", "cluster", h("h1", {}, session.id), state),
    settings,
  );
  const buttons = [
    ifAllowed("submit", panel.send),
    ...panel.actions,
    ifAllowed("manage-sessions", close),
    ifAllowed(
      "manage-sessions",
      button("Delete", () => confirmDelete(session.id), "danger"),
    ),
  ];
  return {
    incarnation: session.incarnation,
    ticks: session.kind === "mesh" && session.clock === "wall",
    elements: [h("div", "title", heading, h("div", "cluster", ...buttons)), panel.element],
    /** @param {Session} latest */
    update(latest) {
      patch(state, badge(latest.state));
      patch(settings, ...chips(latest).map((text) => h("li", {}, text)));
      close.disabled = panel.send.disabled = latest.state === "closed";
      return panel.update(latest);
    },
  };
}

/** The settings to show in the heading. @param {Session} session */
function chips(session) {
  const set = Object.entries(session).filter(([name, value]) =>
    name === "m" ? value > 1 : SETTINGS.includes(name) && value && value !== "none",
  );
  return [
    format.kind(session),
    format.container(session),
    session.algorithm,
    ...set.map(([name, value]) => (value === true ? name : `${name.replace("_", " ")} ${value}`)),
    ...(session.kind === "mesh" ? meshChips(session) : []),
  ];
}

/** @param {MeshSession} session */
function meshChips({ wrap, movable, scattered, slack, on_expiry, limits }) {
  const { max_duration, max_processors, max_waiting_per_owner, max_processors_per_owner } = limits;
  return [
    wrap.includes(true) && format.rings(wrap),
    movable && "movable jobs",
    scattered && "scattered jobs",
    slack && `slack ${format.duration(slack)}`,
    on_expiry === "fail" && "unreported jobs fail",
    max_duration && `up to ${format.duration(max_duration)} a job`,
    max_processors && `up to ${format.count(max_processors, "processor")} a job`,
    max_waiting_per_owner && `up to ${format.count(max_waiting_per_owner, "waiting job")} an owner`,
    max_processors_per_owner &&
      `up to ${format.count(max_processors_per_owner, "processor")} an owner`,
  ].filter((chip) => typeof chip === "string");
}

/** @param {string} id */
function confirmClose(id) {
  const warning =
    "It will take nothing more, and cannot be opened again. You can still look at it.";
  confirmFirst(`Close ${id}?`, warning, "Close session", async () => {
    await post(`${sessionPath(id)}/close`);
    return `Session ${id} is closed.`;
  });
}

/** @param {string} id */
function confirmDelete(id) {
  const warning = "The session and everything in it will be gone for good.";
  confirmFirst(`Delete ${id}?`, warning, "Delete session", async () => {
    await remove(sessionPath(id));
    location.hash = "#/";
    return `Session ${id} is deleted.`;
  });
}
