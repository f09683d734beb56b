// Chooses the view from the address and the user's access rights.

import { may, setAccess } from "./access.js";
import {
  currentAddress,
  claimAddress,
  clearAddress,
  LIST_ADDRESS,
  releaseAddress,
} from "./address.js";
import { get } from "./api.js";
import { clearConnection } from "./connection.js";
import { closeDialogs } from "./dialog.js";
import { byId, h, patch } from "./dom.js";
import { keepFocusWithin } from "./focus.js";
import { LIST_TITLE, listView } from "./list/view.js";
import { makeRefresher } from "./live.js";
import { sessionView } from "./session.js";
import { sessionsView } from "./sessions.js";
import { signInView } from "./sign-in.js";
import { clearToasts } from "./toasts.js";
import {
  announceSignOut,
  endVisit,
  followSignOuts,
  suspendVisit,
  token,
  visitId,
} from "./visit.js";
import { badge, button } from "./widgets.js";

/** @import { Access } from "../types.d.ts" */

const TOKEN_REFUSED =
  "The server no longer takes your token: it was deleted, or the server's tokens have changed. " +
  "Anything that you had not saved is lost.";

/** Stops the timers and streams of the current view. */
let viewController = new AbortController();
/** The session that the current view shows. @type {string | null} */
let sessionShown = null;

/** Stops the current view, and returns the abort signal for the next view. */
function leaveView() {
  viewController.abort();
  viewController = new AbortController();
  sessionShown = null;
  return viewController.signal;
}

function route() {
  claimAddress();
  const loadingSignal = leaveView();
  makeRefresher(async () => {
    /** @type {Access} */
    const access = await get("access");
    if (loadingSignal.aborted) return;
    const signal = leaveView();
    const id = (sessionShown = currentAddress().session);
    setAccess(access);
    showAccess(access);
    if (location.hash === LIST_ADDRESS) show(LIST_TITLE, listView());
    else show(id ?? "Sessions", id ? sessionView(id, signal) : sessionsView(signal));
  }, loadingSignal);
}

/** @param {string} title @param {HTMLElement} view */
function show(title, view) {
  document.title = `${title} · Packline`;
  const main = byId("main");
  closeDialogs();
  main.replaceChildren(view);
  scrollTo(0, 0);
  // The focus moves to the new view, because the link that had it is gone.
  /** @type {HTMLElement} */
  const start = view.querySelector("[autofocus]") ?? main;
  start.focus({ preventScroll: true });
}

/** @param {Access} access */
function showAccess({ name, role, anonymous }) {
  const who = [name !== null && h("span", "who", name), badge(role)];
  const signOutEverywhere = () => {
    announceSignOut();
    signOut();
  };
  const leave = button("Sign out", signOutEverywhere, "small");
  byId("list-link").hidden = !may("submit");
  patch(byId("access"), ...(anonymous ? [] : [...who, leave]));
}

/** Removes all that the page shows of a user and of the data. */
function clearPage() {
  leaveView();
  closeDialogs();
  clearToasts();
  clearConnection();
  byId("access").replaceChildren();
  byId("list-link").hidden = true;
  byId("main").replaceChildren();
  document.title = "Packline";
}

/** @param {string} [reason] why the user has to sign in again */
function askForToken(reason) {
  endVisit();
  clearPage();
  show("Sign in", signInView(route, reason));
}

function signOut() {
  clearAddress();
  askForToken();
}

// A session's view stays when only the job or a filter in the address changes.
addEventListener("hashchange", () => {
  claimAddress();
  if (sessionShown === null || currentAddress().session !== sessionShown) route();
});
addEventListener("unauthorized", () => {
  // The address is kept, so that signing in again returns to the same view.
  releaseAddress();
  askForToken(token() === null ? undefined : TOKEN_REFUSED);
});
// A duplicated tab has the same visit, so it signs out too.
followSignOuts((visit) => visit === visitId() && signOut());
// The browser may cache the page for Back, and by then somebody else may have signed in. So the
// page is cleared first.
addEventListener("pagehide", () => {
  suspendVisit();
  clearPage();
});
addEventListener("pageshow", ({ persisted }) => persisted && route());
keepFocusWithin(byId("main"));
route();
