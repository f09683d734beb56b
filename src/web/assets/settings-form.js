// The form that changes how long a session keeps its history, and a mesh's slack, shares and limits.

import { sessionPath, write } from "./api.js";
import { h } from "./dom.js";
import { bodyOf, grid } from "./fields.js";
import { openForm } from "./form.js";
import * as format from "./format.js";
import { done, noEffect } from "./saves.js";
import { historyFields, limitFields, schedulingFields, sharingFields } from "./settings.js";

/** @import { MeshSession, Session } from "../types.d.ts" */

/** @param {number | null | undefined} seconds */
const durationText = (seconds) => (seconds ? format.exactDuration(seconds) : "");

/**
 * Returns the initial text of each field that only a mesh has.
 * @param {MeshSession} session @returns {Record<string, string>}
 */
function meshTexts(session) {
  const {
    on_expiry,
    slack,
    host_timeout,
    limits: { max_duration, ...counts },
  } = session;
  const typedCounts = Object.entries(counts).map(([name, most]) => [`limits.${name}`, most ?? ""]);
  return {
    ...Object.fromEntries(typedCounts),
    on_expiry,
    slack: durationText(slack),
    host_timeout: durationText(host_timeout),
    shares: Object.entries(session.shares ?? {})
      .map((pair) => pair.join("="))
      .join(", "),
    eviction_notice: durationText(session.eviction_notice),
    preemptible: String(Boolean(session.preemptible)),
    "limits.max_duration": durationText(max_duration),
  };
}

/** @param {Session} session */
export function openSettingsForm(session) {
  const isMesh = session.kind === "mesh";
  /** @type {Record<string, string>} */
  const before = { keep_for: durationText(session.keep_for), ...(isMesh && meshTexts(session)) };
  const [scheduling, limits] = isMesh ? [schedulingFields(), limitFields()] : [[], []];
  const history = historyFields();
  const sharing = session.algorithm === "flexible" ? sharingFields() : [];
  const fields = [...scheduling, ...sharing, ...limits, ...history];
  for (const { name, input, element } of fields) {
    if (input.type === "checkbox") Object.assign(input, { checked: before[name] === "true" });
    else input.value = before[name];
    element.hidden = name === "slack" && session.algorithm !== "flexible";
  }
  openForm({
    title: `Settings of ${session.id}`,
    verb: "Save",
    fields,
    content: isMesh
      ? [
          h(
            "p",
            "muted",
            "Changes hold for the jobs that are sent from now on. Empty means the default.",
          ),
          grid(scheduling),
          sharing.length > 0 &&
            h("fieldset", {}, h("legend", {}, "Shares and borrowing"), grid(sharing)),
          h("fieldset", {}, h("legend", {}, "Limits"), grid(limits)),
          h("fieldset", {}, h("legend", {}, "History"), grid(history)),
        ]
      : [grid(history)],
    async send(_, { isRepeat }) {
      // Only the edited settings are sent, so that another admin's change to another setting is
      // kept. A retry sends all settings, because the unanswered try may have changed any of them.
      const edited = fields.filter(
        ({ name, input, read }) =>
          isRepeat ||
          (input.type === "checkbox" ? String(read()) : input.value) !== `${before[name]}`,
      );
      if (edited.length === 0) return noEffect("No setting is changed, so nothing was saved.");
      const patch = bodyOf(edited.map((field) => ({ ...field, read: () => field.read() ?? null })));
      await write("PATCH", sessionPath(session.id), patch);
      return done(`The settings of ${session.id} are saved.`);
    },
  });
}
