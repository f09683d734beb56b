// Messages at the foot of the page.

import { byId, h } from "./dom.js";
import { button } from "./widgets.js";

/** @import { Child } from "./dom.js" */

const TOAST_MS = 8000;

/** @param {string} message */
export function toast(message) {
  const element = h("p", "toast", message);
  byId("toasts").append(element);
  setTimeout(() => element.remove(), TOAST_MS);
}

/** Shows a toast that stays until the user dismisses it. @param {Child[]} content */
export function persistentToast(...content) {
  const dismiss = button("Dismiss", () => element.remove(), "small");
  const element = h("div", { className: "toast lasting", role: "alert" }, ...content, dismiss);
  byId("toasts").append(element);
  return element;
}

export const clearToasts = () => byId("toasts").replaceChildren();
