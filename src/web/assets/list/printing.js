// Puts the server's plan on paper in place of the page.

import { h } from "../dom.js";

/**
 * Returns an element that shows the plan when the page is printed. The plan is in a shadow tree, so
 * that its styles and the page's stay apart.
 * @param {string} html the server's document, in which all of the user's text is escaped
 */
export function printedPlan(html) {
  // The page's security policy forbids a <style> element, but not a sheet that a script makes.
  const [before, css, after] = html.split(/<\/?style>/);
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(css);
  const element = h("div", "printed-plan");
  const root = element.attachShadow({ mode: "open" });
  root.adoptedStyleSheets = [sheet];
  root.append(...new DOMParser().parseFromString(before + after, "text/html").body.childNodes);
  return element;
}
