// A form in a dialog. It says what the server did, and can always be sent again safely.

import { addressed } from "./address.js";
import { createDialog, openDialog, viewSignal } from "./dialog.js";
import { h, patch } from "./dom.js";
import { bodyOf, grid } from "./fields.js";
import { explain } from "./refusals.js";
import { EarlierTryStored, mayBeStored, saveOnce } from "./saves.js";
import { lastingToast, toast } from "./toasts.js";
import { visitSignal } from "./visit.js";
import { button } from "./widgets.js";

/** @import { MeshSession } from "../types.d.ts" */
/** @import { Child } from "./dom.js" */
/** @import { Field } from "./fields.js" */
/** @import { Attempt, Result } from "./saves.js" */

/**
 * @typedef {object} Form
 * @property {string} title
 * @property {string} verb on the button that sends it
 * @property {Field[] | (() => Field[])} [fields] a function, if they come and go
 * @property {Child[]} [content] the fields in a grid, unless given
 * @property {boolean} [danger]
 * @property {string} [className] of the dialog
 * @property {MeshSession} [session] whose clock the times in a refusal are on
 * @property {(signal: AbortSignal, dialog: HTMLElement) => void} [whileOpen] starts what runs until the signal says that it is closed
 * @property {(error: unknown) => Child} [advise] gives what would help after a refusal
 * @property {(body: Record<string, any>, attempt: Attempt) => Promise<Result>} send
 */

/** Opens a form. It stays open if the save fails or has no effect. @param {Form} form */
export function openForm({ title, verb, fields = [], content, danger, className = "", ...form }) {
  const currentFields = () => (Array.isArray(fields) ? fields : fields());
  const [subject, view] = [`${addressed().session} ${title}`, viewSignal()];
  const message = h("div", { id: "form-message", className: "refusal", role: "alert" });
  const submit = h("button", danger ? "primary danger" : "primary", verb);
  const back = button("Back", () => dialog.close());
  const element = h(
    "form",
    { onsubmit, oninput: ({ target }) => markAtFault(/** @type {Element} */ (target), false) },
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

  /** @param {Element} input @param {boolean} isAtFault */
  function markAtFault(input, isAtFault) {
    input.ariaInvalid = isAtFault ? "true" : null;
    if (isAtFault) input.setAttribute("aria-describedby", message.id);
    else input.removeAttribute("aria-describedby");
  }

  /** Shows why the form is not done with, even if the user has closed it. @param {"refusal" | "notice"} kind @param {string} text @param {Child} [advice] */
  function tell(kind, text, advice) {
    message.className = kind;
    patch(message, h("p", {}, text), advice);
    if (dialog.open) return;
    const reopen = button("Open the form", () => (lasting.remove(), open()), "small");
    const words = h("p", {}, h("strong", {}, title), h("br"), text);
    const lasting = lastingToast(words, !view.aborted && reopen);
    view.addEventListener("abort", () => reopen.remove());
  }

  /** @param {unknown} error */
  function showFailure(error) {
    if (error instanceof EarlierTryStored) {
      const text = `The earlier try, which got no answer, was saved with the values that it had then. Press “${verb}” again to save this as well.`;
      return tell("notice", text);
    }
    const { text, input } = explain(error, currentFields(), form.session);
    if (mayBeStored(error)) {
      const advice = `This may or may not have been saved. Press “${verb}” again: it will not be saved twice.`;
      return tell("notice", `${text} ${advice}`);
    }
    tell("refusal", text, form.advise?.(error));
    if (!input) return;
    markAtFault(input, true);
    input.focus();
  }

  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    if (submit.ariaDisabled) return;
    const visit = visitSignal();
    Object.assign(submit, { ariaDisabled: "true", textContent: "Saving…" });
    patch(message);
    for (const { input } of currentFields()) markAtFault(input, false);
    try {
      const body = bodyOf(currentFields());
      const { text, hadEffect, isRepeat } = await saveOnce(subject, (attempt) =>
        form.send(body, attempt),
      );
      if (visit.aborted) return;
      // What the user has typed stays at hand if it was not used.
      if (!hadEffect && !isRepeat && currentFields().length > 0) return tell("notice", text);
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

/** Asks before a write that cannot be undone. @param {string} title @param {string} warning @param {string} verb @param {() => Promise<Result>} send */
export const confirmFirst = (title, warning, verb, send) =>
  openForm({ title, verb, content: [h("p", {}, warning)], danger: true, send });
