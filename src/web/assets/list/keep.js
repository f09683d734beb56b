// Keeps a packed list as sessions, one for each material. Every request may be repeated safely: a
// session has its id and each item has one.

import { find, post, sessionPath } from "../api.js";
import { h } from "../dom.js";
import { FormError, grid, textField } from "../fields.js";
import { openForm } from "../form.js";
import { done, EarlierTryStored } from "../saves.js";

/** @import { PlanMaterial } from "../../types.d.ts" */

/** This leaves half of a session's id for the material. */
const MAX_ID_LENGTH = 32;

/** Makes an id of a list's name. @param {string} name */
const toId = (name) =>
  (
    name
      .normalize("NFD")
      .replace(/\p{M}/gu, "")
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? ["list"]
  )
    .join("-")
    .slice(0, MAX_ID_LENGTH);

/**
 * Returns a function that opens the form.
 * @param {string} listName @param {PlanMaterial[]} materials
 * @param {(ids: string[]) => void} onkept
 */
export function sessionSaver(listName, materials, onkept) {
  /** The id under which storing has begun, and has not been seen to end. @type {string | null} */
  let begun = null;

  /** @param {string} id */
  const idsFor = (id) =>
    materials.map(({ short_name }) => (short_name ? `${id}-${short_name}` : id));

  /** @param {string} id */
  async function firstExisting(id) {
    for (const each of idsFor(id)) if (await find(sessionPath(each))) return each;
    return null;
  }

  /** @param {string} id */
  async function store(id) {
    const ids = idsFor(id);
    begun = id;
    for (const [at, { settings, items }] of materials.entries()) {
      await post("sessions", { ...settings, id: ids[at] });
      await post(`${sessionPath(ids[at])}/items/batch`, { items, reorder: true });
    }
    begun = null;
    onkept(ids);
    return done(`The list is kept as ${ids.join(", ")}.`);
  }

  return () => {
    const hint =
      materials.length > 1
        ? "Each material gets a session, with its name after this id."
        : "A session stores the places, and takes more items later.";
    const field = textField("id", "Id", hint, {
      required: true,
      maxLength: MAX_ID_LENGTH,
      pattern: "[A-Za-z0-9][A-Za-z0-9._\\-]*",
      title: "Letters, digits, dots, hyphens and underscores, with no spaces",
      value: begun ?? toId(listName),
    });
    openForm({
      title: "Keep as a session",
      verb: "Keep",
      fields: [field],
      content: [grid([field]), h("p", "muted", "Everyone who may see the session sees its items.")],
      async send({ id }) {
        if (id === begun) return store(id);
        if (begun !== null && (await firstExisting(begun))) {
          await store(begun);
          throw new EarlierTryStored();
        }
        // Otherwise the items would be added to a session that happens to have the same settings.
        const taken = await firstExisting(id);
        if (taken) throw new FormError(`Session ${taken} exists: choose another id.`, field.input);
        return store(id);
      },
    });
  };
}
