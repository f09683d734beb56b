// The form that takes processors out of service. It shows who would be affected before it is sent.

import { hasStatus, messageOf, post, sessionPath } from "../api.js";
import {
  bodyOf,
  choiceField,
  grid,
  numbersField,
  openForm,
  positionField,
  textField,
} from "../dialog.js";
import { h, patch } from "../dom.js";
import * as format from "../format.js";
import { refresher } from "../live.js";
import { timeField } from "./forms.js";
import { processorPicker } from "./picker.js";
import { overlap } from "./processors.js";

/** @import { Area, Job, Outage } from "../../types.d.ts" */
/** @import { Mesh } from "./panel.js" */

const MODES = { drain: "Drain", force: "Force", plain: "Refuse if there are any" };
/** For each owner. */
const MAX_NAMED = 6;

/** @param {Record<string, unknown>} body */
const toRequest = ({ mode, ...rest }) => ({
  ...rest,
  drain: mode === "drain",
  force: mode === "force",
});

/** @param {Mesh} mesh */
export function openOutageForm(mesh) {
  const { session } = mesh;
  const path = `${sessionPath(session.id)}/outages`;
  const sides = session.container;
  const position = positionField("position", "Position", "Its first processor.", {
    required: true,
    placeholder: sides.map(() => 0).join(", "),
  });
  const size = numbersField("size", "Size", `The mesh is ${format.size(sides)}.`, {
    required: true,
    placeholder: format.size(sides.map(() => 1)),
  });
  const fields = [
    position,
    size,
    choiceField(
      "mode",
      "Jobs in the way",
      Object.entries(MODES),
      "Running jobs go on under a drain, and fail under force.",
    ),
    textField("reason", "Reason", "Optional."),
    timeField(session, "start", "Start", "Now, unless set."),
    timeField(session, "end", "End", "When it is removed, unless set."),
  ];
  const effect = h("div", { className: "effect prose", role: "status" });
  const closed = new AbortController();
  const refresh = refresher(preview, closed.signal);
  const picker = processorPicker(mesh, (area) => {
    position.input.value = area.position.join(", ");
    size.input.value = format.size(area.size);
    changed();
  });

  /** @returns {Area | undefined} */
  function typedArea() {
    /** @param {unknown} list @returns {list is number[]} */
    const fits = (list) =>
      Array.isArray(list) && list.length === sides.length && list.every(Number.isInteger);
    const [first, extent] = [position.read(), size.read()];
    return fits(first) && fits(extent) ? { position: first, size: extent } : undefined;
  }

  function changed() {
    picker.mark(typedArea());
    refresh();
  }

  async function preview() {
    await picker.load();
    picker.mark(typedArea());
    if (!typedArea())
      return patch(effect, h("p", "muted", "Pick processors to see who would be affected."));
    try {
      /** @type {Outage} */
      const outage = await post(path, toRequest(bodyOf(fields)), { dry_run: "true" });
      patch(effect, ...effectOf(mesh, outage));
    } catch (error) {
      if (hasStatus(error, 0) || hasStatus(error, 401)) throw error;
      patch(effect, h("p", "refusal", messageOf(error)));
    }
  }

  const advice = h("p", "muted", "Drag across the processors, or click two opposite corners.");
  const dialog = openForm({
    title: "Take processors out of service",
    verb: "Add",
    className: "wider",
    fields,
    content: [
      h(
        "div",
        "halves",
        h("div", "prose", advice, picker.element),
        h("div", "view", grid(fields), effect),
      ),
    ],
    async send(body) {
      /** @type {Outage} */
      const { index, affected } = await post(path, toRequest(body));
      return `Outage ${index} is added. It changed ${format.count(affected?.length ?? 0, "job")}.`;
    },
  });
  dialog.oninput = dialog.onchange = changed;
  dialog.addEventListener("close", () => closed.abort());
}

/** What a dry run says, and the running jobs that a drain would let finish. @param {Mesh} mesh @param {Outage} outage */
function effectOf(mesh, outage) {
  const { session, queue } = mesh;
  const indexes = outage.affected ?? [];
  const affected = indexes.flatMap((index) => queue.known(index) ?? []);
  /** @param {Job} job */
  const isRunning = (job) => job.state === "running";
  /** @param {Job} job */
  const isUnder = (job) =>
    (job.end ?? 0) > outage.start &&
    job.areas.some((area) => overlap(session.container, area, outage));
  const goOn = outage.drain ? queue.jobs().filter(isRunning).filter(isUnder) : [];
  const lastEnd = format.relative(Math.max(...goOn.map((job) => job.end ?? 0)) - session.stats.now);
  const otherwise = outage.drain ? "be held" : "fail";
  const unread = indexes.length - affected.length;
  const parts = [
    ...byOwner(mesh, affected.filter(isRunning), "running job", "would be stopped, and fail"),
    ...byOwner(mesh, goOn, "running job", `would go on; the processors are idle ${lastEnd}`),
    ...byOwner(
      mesh,
      affected.filter((job) => !isRunning(job)),
      "waiting job",
      `would be booked again, or else ${otherwise}`,
    ),
    ...(unread > 0
      ? [h("p", {}, `${format.count(unread, "job")} further down the queue would change.`)]
      : []),
  ];
  return parts.length > 0 ? parts : [h("p", {}, "No job would be affected.")];
}

/** @param {Mesh} mesh @param {Job[]} jobs @param {string} noun @param {string} fate */
function byOwner({ owners }, jobs, noun, fate) {
  if (jobs.length === 0) return [];
  const lines = [...new Set(jobs.map((job) => job.owner))].sort().map((owner) => {
    const names = jobs.filter((job) => job.owner === owner).map(format.name);
    const more = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : "";
    return h(
      "li",
      {},
      owners.tag(owner),
      " ",
      h("small", {}, names.slice(0, MAX_NAMED).join(", ") + more),
    );
  });
  return [
    h("p", {}, h("strong", {}, format.count(jobs.length, noun)), ` ${fate}.`),
    h("ul", {}, ...lines),
  ];
}
