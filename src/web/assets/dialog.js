// Dialogs. Only one is open at a time, and none outlives its view.

import { raiseWarning } from "./connection.js";
import { byId, h } from "./dom.js";
import { button } from "./widgets.js";

/** @import { Child } from "./dom.js" */

let view = new AbortController();

/** Aborts when the dialogs of the current view can no longer be opened. */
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
  // It comes last, so that the first field has the focus when the dialog opens.
  const dismiss = button("×", () => dialog.close(), "dismiss");
  dismiss.ariaLabel = "Dismiss";
  dialog.append(dismiss);
  dialog.onclose = () => dialog.open || dialog.remove();
  return dialog;
}

/** Does nothing while another is open, as after a double click. Says whether it opened. @param {HTMLDialogElement} dialog */
export function openDialog(dialog) {
  if (document.querySelector("dialog[open]")) return false;
  byId("main").append(dialog);
  dialog.showModal();
  raiseWarning();
  return true;
}
