// A form in a dialog. The form reports what the server did, and can always be sent again safely.

import { currentAddress } from "./address.js";
import { createDialog, openDialog, viewSignal } from "./dialog.js";
import { h, patch } from "./dom.js";
import { bodyOf, grid } from "./fields.js";
import { explain, markAtFault } from "./refusals.js";
import { EarlierTryStored, mayBeStored, saveOnce } from "./saves.js";
import { persistentToast, toast } from "./toasts.js";
import { visitSignal } from "./visit.js";
import { button } from "./widgets.js";

/** @import { MeshSession } from "../types.d.ts" */
/** @import { Child } from "./dom.js" */
/** @import { Field } from "./fields.js" */
/** @import { Attempt, Result } from "./saves.js" */

/**
 * @typedef {object} Form
 * @property {string} title
 * @property {string} verb the label of the submit button
 * @property {Field[] | (() => Field[])} [fields] a function, if the set of fields can change
 * @property {Child[]} [content] the form's layout; by default, the fields in a grid
 * @property {boolean} [danger]
 * @property {string} [className] of the dialog
 * @property {MeshSession} [session] the mesh whose clock is used for the times in an error
 * @property {(signal: AbortSignal, dialog: HTMLElement) => void} [whileOpen] called on opening; the signal aborts when the dialog closes
 * @property {(error: unknown) => Child} [advise] returns advice to show below an error
 * @property {(body: Record<string, any>, attempt: Attempt) => Promise<Result>} send
 */

/** Opens a form. It stays open if the save fails or has no effect. @param {Form} form */
export function openForm({ title, verb, fields = [], content, danger, className = "", ...form }) {
  const currentFields = () => (Array.isArray(fields) ? fields : fields());
  const [subject, view] = [`${currentAddress().session} ${title}`, viewSignal()];
  const message = h("div", { id: "form-message", className: "refusal", role: "alert" });
  const submit = h("button", danger ? "primary danger" : "primary", verb);
  const back = button("Back", () => dialog.close());
  const element = h(
    "form",
    { onsubmit, oninput: ({ target }) => markAtFault(/** @type {Element} */ (target), null) },
    ...(content ?? [grid(currentFields())]),
    h("footer", {}, message, back, submit),
  );
  const dialog = createDialog(title, className, element);

  function open() {
    if (view.aborted || !openDialog(dialog)) return;
    const closed = new AbortController();
    dialog.addEventListener("close", () => closed.abort(), { once: true });
    form.whileOpen?.(closed.signal, dialog);
  }

  /**
   * Shows a message in the form. If the user has closed the form, a toast shows it too.
   * @param {"refusal" | "notice"} kind @param {string} text @param {Child} [advice]
   */
  function showMessage(kind, text, advice) {
    message.className = kind;
    patch(message, h("p", {}, text), advice);
    if (dialog.open) return;
    const reopen = button("Open the form", () => (reminder.remove(), open()), "small");
    const words = h("p", {}, h("strong", {}, title), h("br"), text);
    const reminder = persistentToast(words, !view.aborted && reopen);
    view.addEventListener("abort", () => reopen.remove());
  }

  /** @param {unknown} error */
  function showFailure(error) {
    if (error instanceof EarlierTryStored) {
      const text = `The earlier try, which got no answer, was saved with the values that it had then. Press “${verb}” again to save this as well.`;
      return showMessage("notice", text);
    }
    const { text, input } = explain(error, currentFields(), form.session);
    if (mayBeStored(error)) {
      const advice = `This may or may not have been saved. Press “${verb}” again: it will not be saved twice.`;
      return showMessage("notice", `${text} ${advice}`);
    }
    showMessage("refusal", text, form.advise?.(error));
    if (!input) return;
    markAtFault(input, message);
    input.focus();
  }

  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    if (submit.ariaDisabled) return;
    const visit = visitSignal();
    Object.assign(submit, { ariaDisabled: "true", textContent: "Saving…" });
    patch(message);
    for (const { input } of currentFields()) markAtFault(input, null);
    try {
      const body = bodyOf(currentFields());
      const { text, hadEffect, isRepeat } = await saveOnce(subject, (attempt) =>
        form.send(body, attempt),
      );
      if (visit.aborted) return;
      // If the save changed nothing, the form stays open, so that the typed values are not lost.
      if (!hadEffect && !isRepeat && currentFields().length > 0) return showMessage("notice", text);
      toast(text);
      dialog.close();
    } catch (error) {
      if (!visit.aborted) showFailure(error);
    } finally {
      Object.assign(submit, { ariaDisabled: null, textContent: verb });
    }
  }

  open();
}

/**
 * Asks for confirmation before a write that cannot be undone.
 * @param {string} title @param {string} warning @param {string} verb @param {() => Promise<Result>} send
 */
export const confirmFirst = (title, warning, verb, send) =>
  openForm({ title, verb, content: [h("p", {}, warning)], danger: true, send });
