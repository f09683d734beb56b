// Chooses the view for the address, and for the user's access.

import { setAccess } from "./access.js";
import { addressed } from "./address.js";
import { get, hasStatus, setToken } from "./api.js";
import { byId, h, patch } from "./dom.js";
import { showConnection } from "./live.js";
import { sessionView } from "./session.js";
import { sessionsView } from "./sessions.js";
import { signInView } from "./sign-in.js";
import { badge, button } from "./widgets.js";

/** @import { Access } from "../types.d.ts" */

/** Stops the timers and streams of the current view. */
let current = new AbortController();
/** The session that the current view shows. @type {string | null} */
let sessionShown = null;

async function route() {
  current.abort();
  current = new AbortController();
  sessionShown = null;
  const { signal } = current;
  try {
    /** @type {Access} */
    const access = await get("access");
    if (signal.aborted) return;
    const id = (sessionShown = addressed().session);
    setAccess(access);
    showAccess(access);
    show(id ?? "Sessions", id ? sessionView(id, signal) : sessionsView(signal));
  } catch (error) {
    if (signal.aborted) return;
    if (hasStatus(error, 401)) return askForToken();
    showConnection(error);
    show("Reconnecting", h("p", "empty", "Waiting for the server…"));
    setTimeout(() => signal.aborted || route(), 1000);
  }
}

/** @param {string} title @param {HTMLElement} view */
function show(title, view) {
  document.title = `${title} · Packline`;
  const main = byId("main");
  main.querySelector("dialog")?.close();
  main.replaceChildren(view);
  scrollTo(0, 0);
  // The link that had the focus is gone.
  /** @type {HTMLElement} */
  const start = view.querySelector("[autofocus]") ?? main;
  start.focus({ preventScroll: true });
}

/** @param {Access} access */
function showAccess({ name, role, anonymous }) {
  const who = [name !== null && h("span", "who", name), badge(role)];
  patch(byId("access"), ...(anonymous ? [] : [...who, button("Sign out", askForToken, "small")]));
}

function askForToken() {
  current.abort();
  sessionShown = null;
  setToken(null);
  byId("access").replaceChildren();
  byId("connection").replaceChildren();
  show("Sign in", signInView(route));
}

// A session's view stays when only the job in the address changes.
addEventListener("hashchange", () => {
  if (sessionShown === null || addressed().session !== sessionShown) void route();
});
addEventListener("unauthorized", askForToken);
void route();
