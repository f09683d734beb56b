// What a column can be, and how the user's choices become options of the reader.

/** @import { ReadQuery, Reading } from "../../types.d.ts" */
/** @import { Kind } from "./kinds.js" */

/** The role of a column that is not used. */
export const UNUSED = "";
const AXES = ["x", "y", "z"];
/** Several columns may have each of these roles. */
const SHARED_ROLES = [UNUSED, "material"];

const OF_ANY_FILE = {
  id: "Name",
  qty: "Quantity",
  material: "Material",
  thickness: "Thickness",
  unit: "Unit",
};
const OF_FLAT_ITEMS = { grain: "Grain", "can-rotate": "May turn", fixed: "Must not turn" };
const OF_BOXES = {
  weight: "Weight",
  "can-rotate": "May turn",
  upright: "This side up",
  fragile: "Fragile",
  "max-load": "Load it bears",
  group: "Group",
};

/**
 * The roles to offer, with their labels.
 * @param {Kind} kind @param {boolean} isStock @returns {Record<string, string>}
 */
export function rolesFor({ sides }, isStock) {
  const ofStock = sides.length === 3 && { "max-weight": "Weight limit", tare: "Tare" };
  return {
    [UNUSED]: "Not used",
    ...Object.fromEntries(sides.map((label, axis) => [AXES[axis], label])),
    ...(sides.length > 1 && { size: "All sides" }),
    ...OF_ANY_FILE,
    ...(isStock
      ? { cost: "Cost", trim: "Trim", ...ofStock }
      : {
          ...(sides.length === 2 && OF_FLAT_ITEMS),
          ...(sides.length === 3 && OF_BOXES),
          enabled: "Include",
        }),
  };
}

/**
 * Returns the roles after one column is given `role`. A column that had that role loses it, but two
 * sides change places.
 * @param {string[]} roles @param {number} column @param {string} role
 */
export function assign(roles, column, role) {
  const before = roles[column];
  return roles.map((other, at) => {
    if (at === column) return role;
    const pair = [other, role];
    if (pair.includes("size") && pair.some((each) => AXES.includes(each))) return UNUSED;
    if (other !== role || SHARED_ROLES.includes(role)) return other;
    return AXES.includes(role) && AXES.includes(before) ? before : UNUSED;
  });
}

/**
 * Returns the options that give the columns these roles. A column that has lost its role is left out.
 * One that never had a role is not, so the reader may still ask about it.
 * @param {ReadQuery} query @param {Reading} reading
 * @param {string[]} before the roles that were shown @param {string[]} roles
 * @returns {ReadQuery}
 */
export function withRoles(query, { format, table: { columns } }, before, roles) {
  const leftOut = (query.ignore_column ?? []).map((key) => key.trim().toLowerCase());
  const headings = columns.map(({ heading }) => heading.trim().toLowerCase());
  // The reader takes a number for a heading first, and the keys of JSON have no fixed order.
  const keys = headings.map((heading, at) =>
    format === "json" || headings.includes(`${at + 1}`) ? heading : `${at + 1}`,
  );
  /** @param {number} at */
  const wasLeftOut = (at) => leftOut.includes(keys[at]) || leftOut.includes(headings[at]);
  return {
    ...query,
    columns: roles.flatMap((role, at) => (role ? [`${role}=${keys[at]}`] : [])).join() || null,
    ignore_column: keys.filter((_, at) => !roles[at] && (before[at] || wasLeftOut(at))),
  };
}
