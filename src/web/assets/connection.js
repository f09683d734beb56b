// Shows whether the page is up to date: with a badge in the header, and with a warning on top if it
// is not.

import { byId, patch } from "./dom.js";
import * as format from "./format.js";

/**
 * For each reader (a function that reads a view's data) that is out of date, the reason why.
 * @type {Map<object, string>}
 */
const outdated = new Map();
/** When the view was last known to be current, in Unix seconds. @type {number | null} */
let currentAt = null;

function show() {
  const [badge, warning, [reason]] = [byId("connection"), byId("outdated"), outdated.values()];
  const isCurrent = reason === undefined;
  const since = currentAt === null ? "" : ` What you see is as of ${format.date(currentAt)}.`;
  patch(badge, isCurrent ? currentAt !== null && "Live" : "Reconnecting…");
  badge.classList.toggle("lost", !isCurrent);
  patch(warning, !isCurrent && `${reason}${since}`);
  warning.togglePopover(!isCurrent);
}

/** Records that the server has just confirmed that nothing has changed. */
export function reportNoChanges() {
  if (outdated.size === 0 && currentAt !== null) currentAt = Math.floor(Date.now() / 1000);
}

/** @param {object} reader */
export function reportCurrent(reader) {
  outdated.delete(reader);
  if (outdated.size === 0) currentAt = Math.floor(Date.now() / 1000);
  show();
}

/** @param {object} reader @param {string} reason a sentence */
export function reportOutdated(reader, reason) {
  outdated.set(reader, reason);
  show();
}

/** @param {object} reader a reader that has stopped */
export function forgetReader(reader) {
  if (outdated.delete(reader)) show();
}

export function clearConnection() {
  outdated.clear();
  currentAt = null;
  show();
}

/** Reopens the warning, because a dialog covers whatever was opened before it. */
export function bringWarningToFront() {
  byId("outdated").togglePopover(false);
  show();
}
