// The settings that were last used, which the browser keeps for each user. No list is kept.

import { access } from "../access.js";
import { KINDS } from "./kinds.js";

/** @import { Rules } from "./kinds.js" */

/** @typedef {{sizes: Record<string, string>[], rules: Rules}} Typed what the form holds for one kind */
/** @typedef {{kind: string, typed: Record<string, Typed | undefined>}} Settings */

const key = () => `packline-list-settings ${access().name ?? ""}`;

/** @returns {Settings} */
export function recall() {
  try {
    const { kind, typed } = JSON.parse(localStorage.getItem(key()) ?? "");
    const isSound = Object.values(typed).every(({ sizes, rules }) => sizes.every(Boolean) && rules);
    if (isSound && Object.hasOwn(KINDS, kind)) return { kind, typed };
  } catch {
    // Nothing sound is stored, or the browser forbids storage.
  }
  return { kind: "sheets", typed: {} };
}

/** @param {Settings} settings */
export function remember(settings) {
  try {
    localStorage.setItem(key(), JSON.stringify(settings));
  } catch {
    // The page works without storage.
  }
}
