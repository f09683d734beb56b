// Says whether what is shown is current: in the header, and if it is not, above everything else.

import { byId, patch } from "./dom.js";
import * as format from "./format.js";

/** Each reader that has fallen behind, with the reason. @type {Map<object, string>} */
const behind = new Map();
/** When the view was last known to be current, in Unix seconds. @type {number | null} */
let currentAt = null;

function show() {
  const [badge, warning, [reason]] = [byId("connection"), byId("outdated"), behind.values()];
  const isCurrent = reason === undefined;
  const since = currentAt === null ? "" : ` What you see is as of ${format.date(currentAt)}.`;
  patch(badge, isCurrent ? currentAt !== null && "Live" : "Reconnecting…");
  badge.classList.toggle("lost", !isCurrent);
  patch(warning, !isCurrent && `${reason}${since}`);
  warning.togglePopover(!isCurrent);
}

/** The server has just shown that it has no news. */
export function noteQuiet() {
  if (behind.size === 0 && currentAt !== null) currentAt = Math.floor(Date.now() / 1000);
}

/** @param {object} reader */
export function noteCurrent(reader) {
  behind.delete(reader);
  if (behind.size === 0) currentAt = Math.floor(Date.now() / 1000);
  show();
}

/** @param {object} reader @param {string} reason a sentence */
export function noteBehind(reader, reason) {
  behind.set(reader, reason);
  show();
}

/** @param {object} reader one that has stopped */
export function forgetReader(reader) {
  if (behind.delete(reader)) show();
}

export function clearConnection() {
  behind.clear();
  currentAt = null;
  show();
}

/** A dialog covers whatever was opened before it, so the warning is opened again. */
export function raiseWarning() {
  byId("outdated").togglePopover(false);
  show();
}
