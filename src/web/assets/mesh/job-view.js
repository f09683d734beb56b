// The view of the job in the page's address: its state, its request and its history.

import { currentAddress, addressOf } from "../address.js";
import { isMissing, messageOf, nullIfMissing } from "../api.js";
import { h, patch } from "../dom.js";
import * as format from "../format.js";
import { cached, versionOf } from "../live.js";
import { badge, facts } from "../widgets.js";
import { arrayLink, readArray } from "./arrays.js";
import { jobActions } from "./job-actions.js";
import { commandButton } from "./job-command.js";
import { historyList, historyReader } from "./job-history.js";
import { jobLink } from "./job-list.js";
import { followsArrayOf } from "./queue.js";
import {
  isCutShort,
  lateness,
  describeOutcome,
  describeArea,
  describePart,
  placeOfJob,
  describeTiming,
  describeWait,
  stateOf,
} from "./words.js";

/** @import { Facts } from "../widgets.js" */
/** @import { Job, TaskArray } from "../../types.d.ts" */
/** @import { Mesh } from "./state.js" */

/** The most entries shown in a list of jobs, areas or hosts. */
const MAX_LISTED = 6;

/** @param {Mesh} mesh */
export function jobView(mesh) {
  const [heading, actions, status] = [h("div", "cluster"), h("div", "cluster"), h("div", "status")];
  const [booking, request, history] = [h("dl", "facts"), h("dl", "facts"), h("div")];
  const parts = Object.entries({ Booking: booking, "Asked for": request, History: history });
  const details = h(
    "div",
    "details",
    ...parts.map(([title, part]) => h("section", {}, h("h3", {}, title), part)),
  );
  const dismiss = h("a", { className: "dismiss", ariaLabel: "Close job view" }, "×");
  const element = h(
    "section",
    { className: "card", hidden: true, tabIndex: -1, ariaLabel: "Chosen job" },
    h("header", {}, heading, actions),
    status,
    details,
    dismiss,
  );
  /** @type {{index: number, read: ReturnType<typeof makeJobReader>, isNew: boolean} | undefined} */
  let shown;

  /** @param {unknown} error */
  function showMissing(error) {
    patch(heading, h("h2", {}, "No such job"));
    patch(actions);
    patch(status, h("p", {}, format.sentence(messageOf(error))));
  }

  /** @param {Awaited<ReturnType<ReturnType<typeof makeJobReader>>>} jobData */
  function show({ job, events, ...others }) {
    patch(heading, h("h2", {}, format.name(job)), badge(stateOf(job)), mesh.owners.tag(job.owner));
    patch(actions, ...jobActions(mesh, job, ["Extend", "Finish", "Fail", "Cancel"]));
    patch(status, ...describeState(mesh, job, others.awaited));
    patch(booking, ...facts(bookingFacts(mesh, job)));
    patch(request, ...facts(requestFacts(mesh, job, others)));
    patch(history, historyList(mesh.session, events));
  }

  return {
    element,
    /** Updates the view. Returns the job, and the jobs that it waits for or follows. */
    async update() {
      const index = currentAddress().job;
      dismiss.href = addressOf(mesh.session.id);
      if (index === null) shown = undefined;
      else if (shown?.index !== index)
        shown = { index, read: makeJobReader(mesh, index), isNew: true };
      const jobData = await shown?.read(versionOf(mesh.session)).catch((error) => {
        if (!isMissing(error)) throw error;
        showMissing(error);
      });
      element.hidden = !shown;
      details.hidden = !jobData;
      const title = [jobData && format.name(jobData.job), mesh.session.id, "Packline"]
        .filter(Boolean)
        .join(" · ");
      // The user may have left while the job was read.
      if (element.isConnected) document.title = title;
      if (!jobData) return { related: [] };
      show(jobData);
      const { job } = jobData;
      return { job, related: [...(job.waits_for?.jobs ?? []), ...job.after, ...job.after_any] };
    },
    /**
     * Scrolls to a newly chosen job, with the pictures in view too if there is room.
     * @param {HTMLElement} board the element that holds this view and the pictures
     */
    reveal(board) {
      if (!shown?.isNew) return;
      shown.isNew = false;
      element.focus({ preventScroll: true });
      const isInView = () =>
        heading.getBoundingClientRect().top >= 0 &&
        status.getBoundingClientRect().bottom <= innerHeight;
      if (!isInView() || board.getBoundingClientRect().top < 0) board.scrollIntoView();
      if (!isInView()) status.scrollIntoView({ block: "nearest" });
    },
  };
}

/** @param {Mesh} mesh @param {number} index */
function makeJobReader({ session, queue }, index) {
  const readHistory = historyReader(session, index);
  /** Returns these jobs, without those that were deleted as old. @param {number[]} indexes */
  async function find(indexes) {
    const jobs = await Promise.all(indexes.map((other) => queue.find(other).catch(nullIfMissing)));
    return jobs.filter((job) => job !== null);
  }
  /**
   * Returns the few of these jobs that end last. A job that has not been read is far down the
   * queue, so it counts as ending last.
   * @param {number[]} indexes
   */
  function lastToEnd(indexes) {
    /** @param {number} other */
    const end = (other) => queue.known(other)?.end ?? Number.MAX_VALUE;
    return [...indexes].sort((a, b) => end(b) - end(a) || b - a).slice(0, MAX_LISTED);
  }
  return cached(async () => {
    const job = await queue.read(index);
    const [events, after, afterAny, awaited, arrays] = await Promise.all([
      readHistory(),
      find(job.after),
      find(job.after_any),
      find(lastToEnd(job.waits_for?.jobs ?? [])),
      Promise.all(
        [...(job.after_arrays ?? []), ...(job.after_any_arrays ?? [])].map((first) =>
          readArray(session, first),
        ),
      ),
    ]);
    return {
      job,
      events,
      after,
      afterAny,
      awaited,
      arrays: arrays.filter((array) => array !== null),
    };
  });
}

/** @param {Mesh} mesh @param {Job[]} jobs @param {number} [total] the length of the full list */
function links({ session }, jobs, total = jobs.length) {
  const listed = jobs.map((job) => h("li", {}, jobLink(session, job), badge(stateOf(job))));
  const others =
    total > jobs.length &&
    h("li", "muted", jobs.length > 0 ? "and others" : "jobs that were deleted");
  return total > 0 && h("ul", "job-links", ...listed, others);
}

/** @param {Mesh} mesh @param {Job} job */
function timingSentence({ session }, job) {
  if (job.state === "held") return "It is held, with no start until room returns.";
  if (job.start === null || job.end === null) return "It has no start yet.";
  if (job.overdue)
    return "It has passed its end, and its processors are free. Its launcher's report is waited for.";
  if (!isCutShort(job)) return `It ${describeTiming(session, job)}.`;
  const early = format.duration(job.start + job.duration - job.end);
  const fate = job.requeue > 0 ? "waits again if it has a requeue left, or else fails" : "fails";
  return `An outage stops it ${format.relative(job.end - session.stats.now)}, ${early} before its time is up. It then ${fate}, unless it is finished first.`;
}

/** Says what a borrower can expect. @param {Mesh} mesh @param {Job} job */
function borrowingSentence({ session }, job) {
  if (job.state !== "running") return false;
  if (!job.borrowed)
    return (
      job.overrun_until !== undefined &&
      `It may then go on until ${format.moment(session, job.overrun_until)}, unless it is evicted.`
    );
  const isPastItsEnd = job.start !== null && job.start + job.duration <= session.stats.now;
  if (isPastItsEnd) return "It is past its time, and borrows idle processors. An eviction ends it.";
  const promise =
    job.promised_start === null
      ? ""
      : `, and starts by ${format.moment(session, job.promised_start)}`;
  return `It borrows idle processors. After an eviction it waits again${promise}.`;
}

/**
 * Describes why the job waits, or how it ended.
 * @param {Mesh} mesh @param {Job} job @param {Job[]} awaited
 */
function describeState(mesh, job, awaited) {
  const sentences = [
    timingSentence(mesh, job),
    borrowingSentence(mesh, job),
    job.state === "running" &&
      job.has_command &&
      !job.begun &&
      "No launcher has started its command.",
    lateness(job) > 0 && `Its start is ${format.duration(lateness(job))} after its first promise.`,
    describeWait(job),
    job.waits_for?.reason === "room" &&
      awaited.length > 0 &&
      "These have its processors before it:",
    describeOutcome(job),
    job.exit_code !== null && `Its exit code was ${job.exit_code}.`,
  ];
  return [
    h("p", {}, sentences.filter(Boolean).join(" ")),
    links(mesh, awaited, job.waits_for?.jobs.length),
    job.message !== null && h("blockquote", {}, job.message),
  ];
}

/** @param {Mesh} mesh @param {number | null} time */
const moment = ({ session }, time) => time !== null && format.moment(session, time);

/** @param {string[]} texts */
const firstFew = (texts) =>
  texts.slice(0, MAX_LISTED).join("; ") + (texts.length > MAX_LISTED ? "; …" : "");

/** @param {Job} job */
function describeParts({ hosts = [], claims = [], outcome }) {
  const finished = claims.filter((claim) => claim.finished && !outcome).map(({ part }) => part);
  return hosts.map((part, at) => describePart(part) + (finished.includes(at) ? " (finished)" : ""));
}

/** @param {Mesh} mesh @param {Job} job @returns {Facts} */
function bookingFacts(mesh, job) {
  const { areas, start, end, submitted } = job;
  const hasBookedTime = start !== null && start !== end;
  const dependents = mesh.queue
    .jobs()
    .filter(
      (other) =>
        [...other.after, ...other.after_any].includes(job.index) ||
        followsArrayOf(job, other.after_arrays) ||
        followsArrayOf(job, other.after_any_arrays),
    );
  return [
    ["Index", `#${job.index}`],
    [
      "Task",
      job.array && h("span", {}, `${job.task} of the array `, arrayLink(mesh.session, job.array)),
    ],
    ["Processors", hasBookedTime && placeOfJob(job)],
    job.hosts
      ? ["Hosts", hasBookedTime && firstFew(describeParts(job))]
      : ["Areas", hasBookedTime && areas.length > 1 && firstFew(areas.map(describeArea))],
    ["Attempt", (job.attempt > 1 || job.requeue > 0 || job.preemptible) && String(job.attempt)],
    ["Submitted", moment(mesh, submitted)],
    ["Start", hasBookedTime && moment(mesh, start)],
    ["Promised start", moment(mesh, job.promised_start)],
    [
      "First promised",
      job.first_promised_start !== job.promised_start && moment(mesh, job.first_promised_start),
    ],
    ["End", moment(mesh, end)],
    ["Wait", hasBookedTime && format.duration(start - submitted)],
    ["Followed by", links(mesh, dependents.slice(0, MAX_LISTED), dependents.length)],
  ];
}

/** @param {Mesh} mesh @param {Job} job @param {{after: Job[], afterAny: Job[], arrays: TaskArray[]}} predecessors @returns {Facts} */
function requestFacts(mesh, job, { after, afterAny, arrays }) {
  const inParts = job.parts ? `, in ${format.count(job.parts, "part")}` : "";
  const spread = job.hosts ? inParts : `, ${job.scattered ? "anywhere" : "in one block"}`;
  const amounts = Object.entries(job.resources ?? {}).map(
    ([name, amount]) => `${name} ${format.amount(amount)}`,
  );
  const shape =
    job.processors === null
      ? job.size && `${format.size(job.size)}${job.rotate ? ", any way round" : ""}`
      : format.number(job.processors) + spread;
  const labels = Object.entries(job.labels).map(([key, value]) => h("li", {}, `${key} = ${value}`));
  return [
    ["Owner", job.owner],
    ["Processors", shape],
    [(job.hosts?.length ?? 0) > 1 ? "For each part" : "Resources", amounts.join(", ")],
    ["Only on", firstFew(job.only_hosts ?? [])],
    ["Command", job.has_command && commandButton(mesh, job)],
    ["Requeue", job.requeue > 0 && `up to ${format.count(job.requeue, "time")}`],
    ["Duration", format.duration(job.duration)],
    ["Movable", job.movable ? "yes" : "no"],
    ["Preemptible", job.preemptible && "yes"],
    ["May overrun", job.overrun && "yes"],
    ["Priority", String(job.priority)],
    ["Forced", job.force && "yes, ahead of the queue"],
    ["Not before", moment(mesh, job.not_before)],
    ["Deadline", moment(mesh, job.deadline)],
    ["After these finish", links(mesh, after, job.after.length)],
    ["After these end", links(mesh, afterAny, job.after_any.length)],
    [
      "After the arrays",
      arrays.length > 0 &&
        h("ul", "job-links", ...arrays.map((array) => h("li", {}, arrayLink(mesh.session, array)))),
    ],
    ["Labels", labels.length > 0 && h("ul", "chips", ...labels)],
  ];
}
