// Areas of processors, on a mesh whose sides may be rings.

/** @import { Area } from "../../types.d.ts" */

/** @param {number[]} sides */
export const product = (sides) => sides.reduce((all, side) => all * side, 1);

/**
 * Whether `at` lies in the `size` positions from `start`, which may wrap around the end of the
 * side.
 * @param {number} at @param {number} start @param {number} size @param {number} side
 */
const within = (at, start, size, side) => (at - start + side) % side < size;

/** @param {number[]} sides @param {Area} area @param {number[]} processor */
export const holds = (sides, { position, size }, processor) =>
  sides.every((side, axis) => within(processor[axis], position[axis], size[axis], side));

/** @param {number[]} sides @param {Area} a @param {Area} b */
export const overlap = (sides, a, b) =>
  sides.every(
    (side, axis) =>
      within(a.position[axis], b.position[axis], b.size[axis], side) ||
      within(b.position[axis], a.position[axis], a.size[axis], side),
  );

/** The area with these two processors as corners. @param {number[]} a @param {number[]} b @returns {Area} */
export const between = (a, b) => ({
  position: a.map((at, axis) => Math.min(at, b[axis])),
  size: a.map((at, axis) => Math.abs(at - b[axis]) + 1),
});
