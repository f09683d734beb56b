// The part of the outage form that says which processors are taken out: a block, or a host.

import { h } from "../dom.js";
import { choiceField, positionField, readIfValid, sidesField } from "../fields.js";
import * as format from "../format.js";
import { processorPicker } from "./picker.js";

/** @import { Area } from "../../types.d.ts" */
/** @import { Field } from "../fields.js" */
/** @import { Mesh } from "./state.js" */

/**
 * @typedef {object} Place
 * @property {string} noun what is chosen
 * @property {Field[]} fields
 * @property {HTMLElement} [picker] a picture on which the place can be chosen
 * @property {() => void} [mark] marks the typed place in the picture
 * @property {() => Promise<void>} [load] reads the picture
 */

/** No host can have this name. */
const EVERY_HOST = "*";

/**
 * Replaces the choice of every host, in a form's body, with the block that covers them.
 * @param {Mesh} mesh @param {Record<string, unknown>} body
 */
export const withPlace = ({ session }, body) =>
  body.host === EVERY_HOST
    ? { ...body, host: undefined, position: [0, 0], size: session.container }
    : body;

/** @param {Mesh} mesh @param {string} chosen a host's name, or "" @returns {Place} */
export function hostPlace({ session }, chosen) {
  const names = (session.hosts ?? []).map(({ name }) => [name, name]);
  const choices = /** @type {[string, string][]} */ ([
    ["", ""],
    [EVERY_HOST, "Every host"],
    ...names,
  ]);
  const host = choiceField("host", "Host", choices);
  Object.assign(host.input, { value: chosen, required: true });
  return { noun: "a host", fields: [host] };
}

/** @param {Mesh} mesh @param {() => void} changed called when processors are picked @returns {Place} */
export function blockPlace(mesh, changed) {
  const sides = mesh.session.container;
  const position = positionField("position", "Position", "Its first processor.", {
    required: true,
    placeholder: sides.map(() => 0).join(", "),
  });
  const size = sidesField("size", "Size", `The mesh is ${format.size(sides)}.`, {
    required: true,
    placeholder: format.size(sides.map(() => 1)),
  });
  const picker = processorPicker(mesh, (area) => {
    position.input.value = area.position.join(", ");
    size.input.value = format.size(area.size);
    changed();
  });

  /** @returns {Area | undefined} */
  function typedArea() {
    /** @param {unknown} list @returns {list is number[]} */
    const isWholeNumberPerSide = (list) =>
      Array.isArray(list) && list.length === sides.length && list.every(Number.isInteger);
    const [first, extent] = [position, size].map(readIfValid);
    return isWholeNumberPerSide(first) && isWholeNumberPerSide(extent)
      ? { position: first, size: extent }
      : undefined;
  }

  const advice = h("p", "muted", "Drag across the processors, or click two opposite corners.");
  return {
    noun: "processors",
    fields: [position, size],
    picker: h("div", "prose", advice, picker.element),
    mark: () => picker.mark(typedArea()),
    load: picker.load,
  };
}
