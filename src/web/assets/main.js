// Chooses the view for the address, and for the user's access.

import { get, hasStatus, setToken } from "./api.js";
import { byId, h } from "./dom.js";
import { showConnection } from "./live.js";
import { sessionView } from "./session.js";
import { sessionsView } from "./sessions.js";
import { signInView } from "./sign-in.js";
import { badge, button } from "./widgets.js";

/** @import { Access } from "../types.d.ts" */

/** Stops the timers and streams of the current view. */
let current = new AbortController();

async function route() {
  current.abort();
  current = new AbortController();
  const { signal } = current;
  try {
    /** @type {Access} */
    const access = await get("access");
    if (signal.aborted) return;
    const id = /^#\/sessions\/(\w[\w.-]*)$/.exec(location.hash)?.[1];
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
  main.replaceChildren(view);
  scrollTo(0, 0);
  // The link that had the focus is gone.
  /** @type {HTMLElement} */
  const start = view.querySelector("[autofocus]") ?? main;
  start.focus({ preventScroll: true });
}

/** @param {Access} access */
function showAccess({ write, anonymous }) {
  document.body.classList.toggle("read-only", !write);
  const signOut = anonymous ? [] : [button("Sign out", askForToken, "small")];
  byId("access").replaceChildren(...(write ? [] : [badge("read-only")]), ...signOut);
}

function askForToken() {
  current.abort();
  setToken(null);
  byId("access").replaceChildren();
  byId("connection").replaceChildren();
  show("Sign in", signInView(route));
}

addEventListener("hashchange", route);
addEventListener("unauthorized", askForToken);
void route();
