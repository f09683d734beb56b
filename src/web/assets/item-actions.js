// Removing an item, and closing a bin.

import { ifAllowed } from "./access.js";
import { find, post, Problem, remove, sessionPath } from "./api.js";
import { interruptDialog } from "./dialog.js";
import { FormError } from "./fields.js";
import { confirmFirst } from "./form.js";
import * as format from "./format.js";
import { done, noEffect } from "./saves.js";
import { button } from "./widgets.js";

/** @import { Bin, Item, PackingSession } from "../types.d.ts" */

/** The most items in the way that a refusal names. */
const MAX_NAMED = 6;

/** Whether the session takes removals, closed bins, groups and given places. @param {PackingSession} session */
export const isAdaptive = (session) => session.algorithm === "adaptive";

/** @param {PackingSession} session */
const canChange = (session) => isAdaptive(session) && session.state === "open";

/** @param {PackingSession} session @param {Item} item */
export const removeButton = (session, item) =>
  canChange(session) &&
  ifAllowed(
    "submit",
    button("Remove", () => interruptDialog(() => confirmRemoval(session, item)), "small danger"),
  );

/** @param {PackingSession} session @param {Bin} bin */
export const closeButton = (session, bin) =>
  canChange(session) &&
  session.kind === "bins" &&
  !bin.closed &&
  ifAllowed(
    "submit",
    button("Close bin", () => interruptDialog(() => confirmClosing(session, bin)), "small"),
  );

/**
 * Lists the items that a refusal says are in the way, by their names. Returns null if it has none.
 * @param {PackingSession} session @param {unknown} error
 */
export async function nameItemsInTheWay(session, error) {
  const indexes = (error instanceof Problem && error.document.items) || [];
  if (indexes.length === 0) return null;
  const items = indexes.map(async (index, at) => {
    const path = `${sessionPath(session.id)}/items/${index}`;
    // An item that cannot be read is named by its index, so that the refusal is still shown.
    /** @type {Item | null} */
    const item = at < MAX_NAMED ? await find(path).catch(() => null) : null;
    return item ?? { id: null, index };
  });
  return format.names(await Promise.all(items), MAX_NAMED);
}

/** @param {PackingSession} session @param {Item} item */
function confirmRemoval(session, item) {
  const [name, path] = [format.name(item), `${sessionPath(session.id)}/items/${item.index}`];
  const warning = "Its room and its id will be free again. The other items stay where they are.";
  confirmFirst(`Remove ${name}?`, warning, "Remove item", async () => {
    if ((await find(path)) === null) return noEffect(`${name} was removed already.`);
    try {
      await remove(path);
    } catch (error) {
      const above = await nameItemsInTheWay(session, error);
      throw above ? new FormError(`First remove what is above it: ${above}.`) : error;
    }
    return done(`${name} is removed.`);
  });
}

/** @param {PackingSession} session @param {Bin} bin */
function confirmClosing(session, { bin }) {
  const path = `${sessionPath(session.id)}/bins/${bin}`;
  const warning = "It will take no more items, and cannot be opened again.";
  confirmFirst(`Close bin ${bin}?`, warning, "Close bin", async () => {
    /** @type {Bin | null} */
    const latest = await find(path);
    if (latest === null || latest.closed) return noEffect(`Bin ${bin} was closed already.`);
    await post(`${path}/close`);
    return done(`Bin ${bin} is closed.`);
  });
}
