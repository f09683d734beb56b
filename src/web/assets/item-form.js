// The form that sends an item.

import { sessionPath } from "./api.js";
import { choiceField, numberField, sidesField, textField } from "./fields.js";
import { openForm } from "./form.js";
import * as format from "./format.js";
import { create, done, noEffect } from "./saves.js";
import { ROTATIONS } from "./settings.js";

/** @import { Item, PackingSession } from "../types.d.ts" */
/** @import { Created } from "./saves.js" */

/** @param {PackingSession} session */
export function openItemForm(session) {
  const sides = session.kind === "strip" ? 3 : session.container.length;
  const placeholder = ["x", "y", "z"].slice(0, sides).join(" × ");
  const fields = [
    sidesField(
      "size",
      "Size",
      session.stock
        ? "It must fit a size of the stock."
        : `The container is ${format.size(session.container)}.`,
      {
        required: true,
        placeholder,
      },
    ),
    textField("id", "Id", "Optional. You can search for it later."),
  ];
  if (session.max_weight) {
    fields.push(
      numberField("weight", "Weight", `A bin holds ${session.max_weight}.`, { required: true }),
    );
  }
  if (session.support != null) {
    if (!session.max_weight)
      fields.push(numberField("weight", "Weight", "Needed once any box has a load limit."));
    fields.push(
      numberField("max_load", "Load limit", "The most that may bear on it. 0 keeps its top clear."),
    );
  }
  if (session.algorithm === "adaptive" && sides > 1) {
    fields.push(choiceField("rotate", "Rotate", [["", "As the session says"], ...ROTATIONS]));
  }
  openForm({
    title: "Send an item",
    verb: "Place",
    fields,
    async send(body, attempt) {
      /** @type {Created<Item>} */
      const { value: item, how } = await create(`${sessionPath(session.id)}/items`, body, attempt);
      const stock = item.stock ? ` (${item.stock})` : "";
      const bin = session.kind === "strip" ? "" : `in bin ${item.bin}${stock} `;
      const [name, place] = [format.name(item), `${bin}at ${format.position(item.position)}`];
      if (how === "stored") return done(`${name} is ${place}.`);
      if (how === "earlier try") return done(`The earlier try was saved: ${name} is ${place}.`);
      return noEffect(`${name} was already ${place}. Nothing was added.`);
    },
  });
}
