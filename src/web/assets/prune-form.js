// The form that deletes a session's old history.

import { post, sessionPath } from "./api.js";
import { h } from "./dom.js";
import { grid, timeField } from "./fields.js";
import { openForm } from "./form.js";
import * as format from "./format.js";
import { done, noEffect } from "./saves.js";

/** @import { Pruned, Session } from "../types.d.ts" */

/** @param {Session} session @param {() => void} refresh */
export function openPruneForm(session, refresh) {
  const mesh = session.kind === "mesh" ? session : undefined;
  const history = mesh
    ? "Jobs and outages that ended"
    : "Items that were removed and bins that closed";
  const before = timeField(session, "before", "Before", "");
  Object.assign(before.input, { required: true });
  const warning = `${history} before this time will be gone for good, with their events. The totals stay.`;
  openForm({
    title: `Prune ${session.id}?`,
    verb: "Prune history",
    danger: true,
    fields: [before],
    session: mesh,
    content: [h("p", {}, warning), grid([before])],
    async send(body) {
      /** @type {Pruned} */
      const { jobs, outages, items, bins } = await post(`${sessionPath(session.id)}/prune`, body);
      refresh();
      const deleted = Object.entries({ job: jobs, outage: outages, item: items, bin: bins })
        .filter(([, amount]) => amount > 0)
        .map(([noun, amount]) => format.count(amount, noun));
      return deleted.length > 0
        ? done(`Deleted ${deleted.join(" and ")}.`)
        : noEffect("Nothing that old is left, so nothing was deleted.");
    },
  });
}
