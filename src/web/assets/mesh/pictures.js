// The schedule and the mesh, with the chosen job and the chosen owner marked in both.

import { ifAllowed } from "../access.js";
import { sessionPath } from "../api.js";
import { h, patch, svg } from "../dom.js";
import * as format from "../format.js";
import { versionOf } from "../live.js";
import { button, card } from "../widgets.js";
import { openOutageForm } from "./outage-form.js";
import { timeWindow } from "./time-window.js";
import { placeOfJob, describeTiming } from "./words.js";
import { zonedPicture } from "./zoned-picture.js";

/** @import { Job, Outage } from "../../types.d.ts" */
/** @import { Mesh } from "./state.js" */

/**
 * @typedef {object} Marks
 * @property {Job} [job] the selected job
 * @property {number[]} related the jobs that it waits for or follows
 * @property {string} owner the owner in the list's filter, or ""
 */

/** @param {Mesh} mesh @param {{job: (index: number) => void, owner: (name: string) => void}} choose */
export function meshPictures(mesh, choose) {
  const path = sessionPath(mesh.session.id);
  const time = timeWindow(mesh);
  const [schedule, snapshot] = [zonedPicture(choose.job), zonedPicture(choose.job)];
  const beyond = h("small", "beyond");
  const drain = ifAllowed(
    "manage-sessions",
    button("Drain", () => openOutageForm(mesh, reveal), "small"),
  );

  /** @param {Outage} outage */
  function reveal(outage) {
    time.include(outage.start);
    schedule.element.scrollIntoView({ block: "nearest" });
  }

  for (const { element } of [schedule, snapshot]) {
    element.addEventListener("pointerup", ({ target, button }) => {
      const entry = /** @type {Element} */ (target).closest("[data-owner]:not([data-index])");
      if (entry && button === 0) choose.owner(entry.getAttribute("data-owner") ?? "");
    });
  }

  return {
    schedule: card("Schedule", time.tools, beyond, schedule.element),
    snapshot: card(
      mesh.session.hosts ? "Processors" : "Mesh",
      [time.nowButton(), drain],
      time.slider,
      snapshot.element,
    ),
    reveal,
    /** @param {Marks} marks */
    async update(marks) {
      const [{ stats }, version] = [mesh.session, versionOf(mesh.session)];
      const width = schedule.element.clientWidth;
      const { from, to, at } = time.update(marks.job, width);
      const highlight = marks.job?.index;
      patch(beyond, describeWhatIsAfterWindow(mesh, to));
      // Between events, the schedule changes only when the line that marks the current time moves
      // by a pixel.
      const nowPixel = Math.round((stats.now / (to - from)) * width);
      await Promise.all([
        schedule
          .load(`${path}/schedule.svg`, { from, to, highlight }, [version, nowPixel])
          .then(() => {
            mark(mesh, schedule.element, marks);
            drawCursor(schedule.element, at === null ? null : (at - from) / (to - from));
          }),
        snapshot
          .load(`${path}/picture.svg`, { at, highlight }, [version, at ?? stats.now])
          .then(() => mark(mesh, snapshot.element, marks)),
      ]);
    },
  };
}

/** @param {Mesh} mesh @param {number} to */
function describeWhatIsAfterWindow({ session, queue, outages }, to) {
  const waiting = queue.jobs().filter((job) => job.state === "waiting");
  const later = waiting.filter((job) => (job.start ?? 0) >= to).length;
  // Only the front of a long queue is read, so the unread jobs start after all the others.
  const unread = session.stats.waiting - waiting.length;
  const planned = outages.live().filter(({ start }) => start >= to).length;
  const counts = [
    later > 0 && format.count(later + Math.max(unread, 0), "more job"),
    planned > 0 && format.count(planned, "outage"),
  ].filter(Boolean);
  return counts.length > 0 && `${counts.join(" and ")} later on`;
}

/** @param {Mesh} mesh @param {Element} image @param {Marks} marks */
function mark({ session, queue, owners }, image, { job: chosen, related, owner }) {
  owners.paint(image);
  for (const shape of image.querySelectorAll("[data-index], [data-owner]")) {
    const index = Number(shape.getAttribute("data-index") ?? NaN);
    shape.classList.toggle("faded", owner !== "" && shape.getAttribute("data-owner") !== owner);
    shape.classList.toggle("related", related.includes(index));
    shape.classList.toggle("chosen", index === chosen?.index);
    const [job, title] = [queue.known(index), shape.querySelector("title")];
    if (job && title) {
      const lines = [format.name(job), job.owner, placeOfJob(job), describeTiming(session, job)];
      patch(title, lines.filter(Boolean).join("\n"));
    }
  }
}

/** Marks the time at which the mesh is shown. @param {Element} image @param {number | null} share the time as a fraction of the schedule's width */
function drawCursor(image, share) {
  image.querySelector(".cursor")?.remove();
  /** @type {SVGRectElement | null} */
  const chart = image.querySelector("[data-chart]");
  if (!chart || share === null || share < 0 || share > 1) return;
  const { x, y, width, height } = chart.getBBox();
  chart.ownerSVGElement?.append(
    svg("path", { class: "cursor", d: `M${x + share * width} ${y}v${height}` }),
  );
}
