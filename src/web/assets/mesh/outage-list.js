// The list of a mesh's outages: the current and planned outages, and the latest past outages.

import { may } from "../access.js";
import { remove } from "../api.js";
import { h, patch } from "../dom.js";
import { confirmFirst } from "../form.js";
import * as format from "../format.js";
import { done, noEffect } from "../saves.js";
import { badge, button, card } from "../widgets.js";
import { isLive } from "./outages.js";
import { dates, placeOfOutage } from "./words.js";

/** @import { Outage } from "../../types.d.ts" */
/** @import { Mesh } from "./state.js" */

const MAX_LIVE_SHOWN = 100;

/** @param {Outage} outage @param {number} now */
function describePeriod({ state, start, end }, now) {
  if (state === "planned")
    return `starts ${format.relative(start - now)}${end === null ? "" : `, for ${format.duration(end - start)}`}`;
  if (end === null) return `started ${format.relative(start - now)}`;
  if (end === start) return "never began";
  return `${end > now ? "ends" : "ended"} ${format.relative(end - now)}`;
}

/** @param {Mesh} mesh @param {Outage} outage */
function askToRemove({ outages }, { index }) {
  const warning = "Its processors can be booked again.";
  confirmFirst(`Remove outage ${index}?`, warning, "Remove outage", async () => {
    const latest = await outages.read(index);
    if (!latest) return noEffect(`Outage ${index} is already over.`);
    if (!isLive(latest)) return noEffect(`Outage ${index} is already ${latest.state}.`);
    await remove(`${outages.path}/${index}`);
    return done(`Outage ${index} is removed.`);
  });
}

/** @param {Mesh} mesh @param {(outage: Outage) => void} reveal scrolls the schedule to an outage */
export function outageList(mesh, reveal) {
  const [note, list] = [h("p", "muted"), h("ul", "outages")];

  /** @param {Outage} outage */
  function entry(outage) {
    const forced = outage.down ? "Down, as outage" : "Forced outage";
    const mode = outage.drain ? "Drain" : outage.force ? forced : "Outage";
    const kind = outage.owners ? "Reservation" : mode;
    const lines = [
      h(
        "div",
        "cluster",
        h("strong", {}, placeOfOutage(mesh.session, outage)),
        badge(outage.state),
      ),
      outage.start !== outage.end && h("span", {}, `From ${dates(mesh.session, outage)}`),
      h("small", {}, `${kind} ${outage.index} · ${describePeriod(outage, mesh.session.stats.now)}`),
      outage.owners && h("p", {}, `Reserved for ${outage.owners.join(", ")}.`),
      outage.reason !== null && h("p", {}, outage.reason),
    ];
    /** @param {string} verb @param {() => void} act */
    const action = (verb, act) =>
      Object.assign(button(verb, act, "small"), { ariaLabel: `${verb} outage ${outage.index}` });
    const actions = [
      outage.state === "planned" && action("Show", () => reveal(outage)),
      isLive(outage) &&
        !outage.down &&
        may("manage-sessions") &&
        action("Remove", () => askToRemove(mesh, outage)),
    ];
    return h("li", {}, h("div", "stacked", ...lines), h("div", "row-actions", ...actions));
  }

  return {
    element: card("Outages", [], note, list),
    update() {
      const live = mesh.outages.live();
      const truncationNote =
        live.length > MAX_LIVE_SHOWN &&
        `The first ${MAX_LIVE_SHOWN} of ${format.number(live.length)}.`;
      const isAllInService = live.every(({ state, owners }) => state === "planned" || owners);
      patch(note, truncationNote || (isAllInService && "Every processor is in service."));
      patch(list, ...[...live.slice(0, MAX_LIVE_SHOWN), ...mesh.outages.past()].map(entry));
    },
  };
}
