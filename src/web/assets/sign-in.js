// Asks for a token.

import { get, messageOf, setToken } from "./api.js";
import { textField } from "./dialog.js";
import { h } from "./dom.js";

/** @param {() => void} signedIn */
export function signInView(signedIn) {
  const token = textField("token", "Token", "It is kept in this tab until you close it.", {
    type: "password",
    required: true,
    autofocus: true,
    // Anything else could not be sent in a header.
    pattern: "\\s*[!-~]+\\s*",
    title: "A token has only ASCII letters, digits and punctuation.",
  });
  const refusal = h("p", { className: "refusal", role: "alert" });

  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    setToken(token.input.value.trim());
    try {
      await get("access");
      signedIn();
    } catch (error) {
      setToken(null);
      refusal.textContent = messageOf(error);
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
