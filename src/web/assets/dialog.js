// Dialogs. Only one is open at a time, and it closes when the user leaves its view.

import { bringWarningToFront } from "./connection.js";
import { byId, h } from "./dom.js";
import { button } from "./widgets.js";

/** @import { Child } from "./dom.js" */

let view = new AbortController();

/** Returns a signal that aborts when the user leaves the current view. */
export const viewSignal = () => view.signal;

/** Closes the dialogs of a view that is going away. */
export function closeDialogs() {
  byId("main").querySelector("dialog")?.close();
  view.abort();
  view = new AbortController();
}

/** @param {string} title @param {string} className @param {Child[]} content */
export function createDialog(title, className, ...content) {
  const dialog = h("dialog", { className, ariaLabel: title }, h("h2", {}, title), ...content);
  // This button comes last, so that the first field has the focus when the dialog opens.
  const dismiss = button("×", () => dialog.close(), "dismiss");
  dismiss.ariaLabel = "Dismiss";
  dialog.append(dismiss);
  dialog.onclose = () => dialog.open || dialog.remove();
  return dialog;
}

/**
 * Calls `openOther`, which opens a dialog. A dialog that is open steps aside until that one closes.
 * @param {() => void} openOther
 */
export function interruptDialog(openOther) {
  const { signal } = view;
  const interrupted = byId("main").querySelector("dialog");
  interrupted?.close();
  openOther();
  const other = byId("main").querySelector("dialog[open]");
  other?.addEventListener("close", () => interrupted && openDialog(interrupted), { signal });
}

/**
 * Opens the dialog and returns true, unless another dialog is open, as after a double click.
 * @param {HTMLDialogElement} dialog
 */
export function openDialog(dialog) {
  if (document.querySelector("dialog[open]")) return false;
  byId("main").append(dialog);
  dialog.showModal();
  bringWarningToFront();
  return true;
}
