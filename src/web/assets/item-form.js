// The form that sends an item.

import { sessionPath } from "./api.js";
import {
  choiceField,
  FormError,
  numberField,
  pointField,
  sidesField,
  textField,
} from "./fields.js";
import { openForm } from "./form.js";
import * as format from "./format.js";
import { isAdaptive, nameItemsInTheWay } from "./item-actions.js";
import { create, done, noEffect } from "./saves.js";
import { ROTATIONS } from "./settings.js";

/** @import { Item, PackingSession } from "../types.d.ts" */
/** @import { Created } from "./saves.js" */

/** @param {PackingSession} session */
export function openItemForm(session) {
  const sides = session.container.length + (session.kind === "strip" ? 1 : 0);
  const axes = ["x", "y", "z"].slice(0, sides);
  const fields = [
    sidesField(
      "size",
      "Size",
      session.stock
        ? "It must fit a size of the stock."
        : format.isRoll(session)
          ? `The roll is ${format.size(session.container)} wide.`
          : `The container is ${format.size(session.container)}.`,
      { required: true, placeholder: axes.join(" × ") },
    ),
    textField("id", "Id", "Optional. You can search for it later."),
  ];
  const needsWeight = session.max_weight || session.stock?.some((size) => size.max_weight);
  if (needsWeight) {
    const limit = session.max_weight
      ? `A bin holds ${session.max_weight}.`
      : "The stock has limits.";
    fields.push(numberField("weight", "Weight", limit, { required: true }));
  }
  if (session.support != null) {
    if (!needsWeight)
      fields.push(numberField("weight", "Weight", "Needed once any box has a load limit."));
    fields.push(
      numberField("max_load", "Load limit", "The most that may bear on it. 0 keeps its top clear."),
    );
  }
  if (isAdaptive(session) && sides > 1) {
    fields.push(choiceField("rotate", "Rotate", [["", "As the session says"], ...ROTATIONS]));
  }
  const isBins = session.kind === "bins";
  const position = pointField("position", "Position", "Optional. Its lowest corner.", {
    placeholder: axes.join(", "),
  });
  if (isAdaptive(session) && isBins) {
    fields.push(
      textField("group", "Group", "Optional. A bin holds items of one group."),
      numberField("bin", "Bin", "With a position: an open bin, or the next new one."),
    );
  }
  if (isAdaptive(session)) fields.push(position);

  /** @param {unknown} error @returns {Promise<never>} */
  async function explainRefusal(error) {
    const names = await nameItemsInTheWay(session, error);
    throw names ? new FormError(`In the way at that position: ${names}.`, position.input) : error;
  }

  openForm({
    title: "Send an item",
    verb: "Place",
    fields,
    async send(body, attempt) {
      const path = `${sessionPath(session.id)}/items`;
      /** @type {Created<Item>} */
      const { value: item, how } = await create(path, body, attempt).catch(explainRefusal);
      const stock = item.stock ? ` (${item.stock})` : "";
      const bin = isBins ? `in bin ${item.bin}${stock} ` : "";
      const [name, place] = [format.name(item), `${bin}at ${format.position(item.position)}`];
      const closed = (item.closed_bins ?? []).map((bin) => ` Bin ${bin} was closed for it.`);
      const result = `${name} is ${place}.${closed.join("")}`;
      if (how === "stored") return done(result);
      if (how === "earlier try") return done(`The earlier try was saved: ${result}`);
      return noEffect(`${name} was already ${place}. Nothing was added.`);
    },
  });
}
