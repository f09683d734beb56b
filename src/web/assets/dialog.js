// Dialogs, forms and toasts.

import { messageOf } from "./api.js";
import { byId, h } from "./dom.js";
import { button, options } from "./widgets.js";

/** @import { Child } from "./dom.js" */

const TOAST_MS = 6000;

/** @param {string} message */
function toast(message) {
  const element = h("p", "toast", message);
  byId("toasts").append(element);
  setTimeout(() => element.remove(), TOAST_MS);
}

/** @param {string} title @param {string} className @param {Child[]} content */
export function openDialog(title, className, ...content) {
  const dialog = h("dialog", { className, ariaLabel: title }, h("h2", {}, title), ...content);
  // It comes last, so that the first field has the focus when the dialog opens.
  const dismiss = button("×", () => dialog.close(), "dismiss");
  dismiss.ariaLabel = "Dismiss";
  dialog.append(dismiss);
  dialog.onclose = () => dialog.remove();
  byId("main").append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * A member of a request's body. `read` gives undefined for one that is left out.
 * @typedef {object} Field
 * @property {string} name
 * @property {HTMLElement} element
 * @property {HTMLInputElement | HTMLSelectElement} input
 * @property {HTMLElement} hint
 * @property {() => unknown} read
 */

/**
 * @param {string} name @param {string} label @param {string} advice
 * @param {Field["input"]} input @param {Field["read"]} read
 * @returns {Field}
 */
function field(name, label, advice, input, read) {
  input.name = name;
  const hint = h("small", {}, advice);
  return {
    name,
    input,
    hint,
    read,
    element: h("label", "field", h("span", {}, label), input, hint),
  };
}

/** @param {(text: string) => unknown} parse */
function typed(parse) {
  /** @param {string} name @param {string} label @param {string} [hint] @param {Partial<HTMLInputElement>} [properties] */
  return (name, label, hint = "", properties = {}) => {
    const input = h("input", { autocomplete: "off", spellcheck: false, ...properties });
    return field(name, label, hint, input, () =>
      input.value.trim() ? parse(input.value) : undefined,
    );
  };
}

/** Text that is not a number is sent as typed, and the server says what is wrong with it. @param {string} text */
const toNumber = (text) =>
  /^\s*[-+.\de]+\s*$/i.test(text) && Number.isFinite(Number(text)) ? Number(text) : text;

/** Reads "600 x 400", "600×400" or "600, 400". @param {string} text */
const toNumbers = (text) =>
  text
    .split(/[x×*\s]|,\s/i)
    .filter(Boolean)
    .map(toNumber);

export const textField = typed((text) => text.trim());
export const numberField = typed(toNumber);
export const numbersField = typed(toNumbers);
/** Whole numbers, so a comma always separates two of them. */
export const positionField = typed((text) => toNumbers(text.replace(/[(),]/g, " ")));

/** @param {string} name @param {string} label @param {[string, string][]} choices @param {string} [hint] */
export function choiceField(name, label, choices, hint = "") {
  const input = h("select", {}, ...options(choices));
  return field(name, label, hint, input, () => input.value || undefined);
}

/** @param {string} name @param {string} label @param {string} hint */
export function flagField(name, label, hint, checked = false) {
  const input = h("input", { type: "checkbox", checked });
  const flag = field(name, label, hint, input, () => input.checked);
  flag.element.classList.add("flag");
  return flag;
}

/**
 * Opens a form. If the server refuses it, it stays open and shows the server's message.
 * @param {object} form
 * @param {string} form.title
 * @param {string} form.verb
 * @param {Field[]} [form.fields]
 * @param {Child[]} [form.content] the fields in a grid, unless given
 * @param {boolean} [form.danger]
 * @param {string} [form.className] of the dialog
 * @param {(body: Record<string, unknown>) => Promise<string>} form.send returns what to announce
 */
export function openForm({
  title,
  verb,
  fields = [],
  content = [grid(fields)],
  danger,
  className = "",
  send,
}) {
  const refusal = h("p", { className: "refusal", role: "alert" });
  const submit = h("button", danger ? "primary danger" : "primary", verb);
  const cancel = button("Back", () => dialog.close());
  const form = h("form", {}, ...content, refusal, h("footer", {}, cancel, submit));
  const dialog = openDialog(title, className, form);

  form.onsubmit = async (event) => {
    event.preventDefault();
    if (submit.ariaDisabled) return;
    submit.ariaDisabled = "true";
    refusal.textContent = "";
    try {
      toast(await send(bodyOf(fields)));
      dialog.close();
    } catch (error) {
      refusal.textContent = messageOf(error);
      refusal.scrollIntoView({ block: "nearest" });
    }
    submit.ariaDisabled = null;
  };
  return dialog;
}

/** What the fields hold, but for those that are hidden. @param {Field[]} fields */
export const bodyOf = (fields) =>
  Object.fromEntries(
    fields.filter(({ element }) => !element.hidden).map(({ name, read }) => [name, read()]),
  );

/** @param {Field[]} fields */
export const grid = (fields) => h("div", "fields", ...fields.map(({ element }) => element));

/** Asks before a write that cannot be undone. @param {string} title @param {string} warning @param {string} verb @param {() => Promise<string>} send */
export const confirmFirst = (title, warning, verb, send) =>
  openForm({ title, verb, content: [h("p", {}, warning)], danger: true, send });
