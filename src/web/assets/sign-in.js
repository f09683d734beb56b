// Asks for a token.

import { hasStatus, messageOf, request } from "./api.js";
import { h } from "./dom.js";
import { textField } from "./fields.js";
import * as format from "./format.js";
import { beginVisit } from "./visit.js";

/** @param {() => void} signedIn @param {string} [reason] why the last token is no longer used */
export function signInView(signedIn, reason = "") {
  const token = textField("token", "Token", "It is kept in this tab until you close it.", {
    type: "password",
    required: true,
    autofocus: true,
    // Other characters cannot be sent in a header.
    pattern: "\\s*[!-~]+\\s*",
    title: "A token has only ASCII letters, digits and punctuation.",
  });
  const refusal = h("p", { className: "refusal", role: "alert" }, reason);

  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    const secret = token.input.value.trim();
    try {
      await request("access", { secret });
      beginVisit(secret);
      signedIn();
    } catch (error) {
      refusal.textContent = hasStatus(error, 401)
        ? "This token is not known to the server. Check it, or ask an admin for a new one."
        : format.sentence(messageOf(error));
    }
  }

  return h(
    "form",
    { className: "card sign-in", onsubmit },
    h("h1", {}, "Sign in"),
    h("p", "muted", "Your token decides which sessions you see, and what you may do in them."),
    token.element,
    refusal,
    h("button", "primary", "Sign in"),
  );
}
