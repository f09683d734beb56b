// The owners' colours. The server colours each picture independently, so the page gives an owner
// one colour for all pictures and tables, and keeps that colour while jobs come and go.

import { h } from "../dom.js";

/** The number of colours that mesh.css defines. */
const COLOURS = 10;

export function ownerColours() {
  /**
   * Each owner's number, in the order in which the owners were first seen.
   * @type {Map<string, number>}
   */
  const ranks = new Map();

  /** @param {{owner: string | null}[]} things */
  function learn(things) {
    for (const owner of things.map((thing) => thing.owner).sort()) {
      if (owner !== null && !ranks.has(owner)) ranks.set(owner, ranks.size);
    }
  }

  /** @param {string | null} owner */
  function classOf(owner) {
    if (owner === null) return ranks.size > 0 ? "owned" : "";
    learn([{ owner }]);
    return `owned colour-${(ranks.get(owner) ?? 0) % COLOURS}`;
  }

  return {
    learn,
    classOf,
    names: () => [...ranks.keys()].sort(),
    /** Returns an element that shows the owner's name and colour. @param {string | null} owner */
    tag: (owner) =>
      owner !== null && h("span", { className: `owner ${classOf(owner)}`, title: owner }, owner),
    /** @param {Element} picture */
    paint(picture) {
      for (const shape of picture.querySelectorAll("[data-index], [data-owner]")) {
        shape.setAttribute("class", classOf(shape.getAttribute("data-owner")));
      }
    },
  };
}
