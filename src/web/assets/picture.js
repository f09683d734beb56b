// The server's pictures. They are inlined, because an <img> would not show the items' titles as
// tooltips.

import { getText } from "./api.js";
import { h } from "./dom.js";

/** @import { Query } from "./api.js" */

/** @param {string} text a picture from the server */
export const parseSvg = (text) =>
  new DOMParser().parseFromString(text, "image/svg+xml").documentElement;

/** @param {(index: number) => void} [pick] called with the item or job that is clicked */
export function picture(pick) {
  const element = h("div", pick ? "picture pickable" : "picture");
  let [shown, wanted] = ["", ""];

  // This uses `pointerup`, because no `click` fires if the picture is replaced between the press
  // and the release.
  element.addEventListener("pointerup", ({ target, button }) => {
    const index = /** @type {Element} */ (target)
      .closest("[data-index]")
      ?.getAttribute("data-index");
    if (index && button === 0) pick?.(Number(index));
  });

  /**
   * Fetches the picture at the element's width, unless that picture is already shown.
   * @param {string} path @param {Query} query
   * @param {unknown} version changes whenever the same address would give another picture
   */
  async function load(path, query, version) {
    const width = Math.min(Math.max(element.clientWidth, 160), 1600);
    const asked = (wanted = JSON.stringify([path, query, width, version]));
    if (asked === shown) return;
    const text = await getText(path, { ...query, width });
    if (asked !== wanted) return;
    element.replaceChildren(parseSvg(text));
    shown = asked;
  }

  return { element, load };
}
