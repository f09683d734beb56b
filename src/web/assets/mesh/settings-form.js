// The form that changes a mesh's slack and limits.

import { sessionPath, write } from "../api.js";
import { h } from "../dom.js";
import { bodyOf, grid } from "../fields.js";
import { openForm } from "../form.js";
import * as format from "../format.js";
import { done, noEffect } from "../saves.js";
import { limitFields, schedulingFields } from "../settings.js";

/** @import { MeshSession } from "../../types.d.ts" */
/** @import { Mesh } from "./panel.js" */

/**
 * Returns the initial text of each field.
 * @param {MeshSession} session @returns {Record<string, string>}
 */
function initialTexts({ on_expiry, slack, limits: { max_duration, ...counts } }) {
  const typedCounts = Object.entries(counts).map(([name, most]) => [`limits.${name}`, most ?? ""]);
  return {
    ...Object.fromEntries(typedCounts),
    on_expiry,
    slack: slack ? format.exactDuration(slack) : "",
    "limits.max_duration": max_duration ? format.exactDuration(max_duration) : "",
  };
}

/** @param {Mesh} mesh */
export function openSettingsForm({ session }) {
  const before = initialTexts(session);
  const [scheduling, limits] = [schedulingFields(), limitFields()];
  const fields = [...scheduling, ...limits];
  for (const { name, input, element } of fields) {
    input.value = before[name];
    element.hidden = name === "slack" && session.algorithm !== "flexible";
  }
  openForm({
    title: `Settings of ${session.id}`,
    verb: "Save",
    fields,
    content: [
      h("p", "muted", "Changes hold for the jobs that are sent from now on. Empty means none."),
      grid(scheduling),
      h("fieldset", {}, h("legend", {}, "Limits"), grid(limits)),
    ],
    async send(_, { isRepeat }) {
      // Only the edited settings are sent, so that another admin's change to another setting is
      // kept. A retry sends all settings, because the unanswered try may have changed any of them.
      const edited = fields.filter(
        ({ name, input }) => isRepeat || input.value !== `${before[name]}`,
      );
      if (edited.length === 0) return noEffect("No setting is changed, so nothing was saved.");
      const patch = bodyOf(edited.map((field) => ({ ...field, read: () => field.read() ?? null })));
      await write("PATCH", sessionPath(session.id), patch);
      return done(`The settings of ${session.id} are saved.`);
    },
  });
}
