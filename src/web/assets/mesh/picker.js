// A picture of the mesh on which processors are picked: by dragging, or by two opposite corners.

import { sessionPath } from "../api.js";
import { svg } from "../dom.js";
import { between, holds } from "./processors.js";
import { zonedPicture } from "./zoned-picture.js";

/** @import { Area } from "../../types.d.ts" */
/** @import { Mesh } from "./state.js" */

/** @param {Mesh} mesh @param {(area: Area) => void} onPick */
export function processorPicker(mesh, onPick) {
  const sides = mesh.session.container;
  const image = zonedPicture();
  const { element } = image;
  element.classList.add("picker");
  /** The first corner that was clicked, until the second is. @type {number[] | undefined} */
  let corner;
  /**
   * The processor on which the pointer went down. Only a mouse or a pen can drag, since a finger
   * scrolls the page.
   * @type {number[] | undefined}
   */
  let pressed;

  /**
   * Returns the picture's grids. There is one for each z, and a 1-D mesh is folded into the rows of
   * one grid.
   */
  const grids = () =>
    [.../** @type {NodeListOf<SVGRectElement>} */ (element.querySelectorAll("[data-layer]"))].map(
      (rect, z) => {
        const [columns, rows] = [Number(rect.dataset.columns), Number(rect.dataset.rows)];
        /** @param {number} column @param {number} row */
        const processor = (column, row) =>
          sides.length === 1 ? [row * columns + column] : [column, row, z].slice(0, sides.length);
        return { rect, columns, rows, processor };
      },
    );

  /** @param {PointerEvent} event */
  function processorUnder({ clientX, clientY }) {
    for (const { rect, columns, rows, processor } of grids()) {
      const { left, top, width, height } = rect.getBoundingClientRect();
      const [across, down] = [(clientX - left) / width, (clientY - top) / height];
      if (across < 0 || across >= 1 || down < 0 || down >= 1) continue;
      const found = processor(Math.floor(across * columns), Math.floor(down * rows));
      return found[0] < sides[0] ? found : undefined;
    }
  }

  element.onpointerdown = (event) => {
    pressed = event.button === 0 ? processorUnder(event) : undefined;
  };
  element.onpointermove = (event) => {
    const under = processorUnder(event);
    const isDrag = event.buttons === 1 && event.pointerType !== "touch";
    if (isDrag && pressed && under && String(under) !== String(pressed)) {
      corner = undefined;
      onPick(between(pressed, under));
    }
  };
  element.onpointerup = (event) => {
    const under = processorUnder(event);
    if (pressed && under) {
      const isClick = String(under) === String(pressed);
      onPick(between(isClick ? (corner ?? under) : pressed, under));
      corner = isClick && !corner ? under : undefined;
    }
    pressed = undefined;
  };

  /**
   * Returns an SVG path with a rectangle for each run of the area's processors in a row.
   * @param {Area} area
   */
  function outline(area) {
    let path = "";
    for (const { rect, columns, rows, processor } of grids()) {
      const { x, y, width, height } = rect.getBBox();
      const [across, down] = [width / columns, height / rows];
      for (let row = 0; row < rows; row++) {
        let run = 0;
        for (let column = 0; column <= columns; column++) {
          const here = processor(column, row);
          if (column < columns && here[0] < sides[0] && holds(sides, area, here)) run++;
          else if (run > 0) {
            path += `M${x + column * across} ${y + row * down}h${-run * across}v${down}h${run * across}z`;
            run = 0;
          }
        }
      }
    }
    return path;
  }

  return {
    element,
    async load() {
      await image.load(`${sessionPath(mesh.session.id)}/picture.svg`, {}, mesh.session.last_event);
      mesh.owners.paint(element);
    },
    /** @param {Area | undefined} area */
    mark(area) {
      element.querySelector(".picked")?.remove();
      if (area)
        element.firstElementChild?.append(svg("path", { class: "picked", d: outline(area) }));
    },
  };
}
