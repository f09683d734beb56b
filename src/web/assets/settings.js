// The fields for a session's settings, in the forms that create and change one.

import {
  choiceField,
  durationField,
  flagField,
  FormError,
  listField,
  numberField,
  splitPair,
  toNumber,
} from "./fields.js";

export const ROTATIONS = Object.entries({
  none: "Never",
  upright: "Upright: x and y may swap",
  any: "Any way",
});

export const ruleFields = () => [
  choiceField(
    "rotate",
    "Rotate",
    [["", ROTATIONS[0][1]], ...ROTATIONS.slice(1)],
    "How an item may rotate.",
  ),
  numberField("gap", "Gap", "The least distance between two items."),
  numberField("trim", "Trim", "This much at each edge is not used."),
  numberField("max_weight", "Weight limit", "For each bin. Items then carry a weight."),
  numberField("max_bins", "Bin limit", "No more bins than this are opened."),
  numberField("max_open_bins", "Open bins", "A bin is closed to keep within this many."),
  numberField(
    "support",
    "Support",
    "From 0 to 1: how much of a box's base must rest on something.",
  ),
  flagField("guillotine", "Edge-to-edge cuts", "For a panel saw. Each cut is as wide as the gap."),
];

export const creationOnlyFields = () => [
  numberField("resolution", "Resolution", "The grid step, a power of ten. 1 gives whole numbers."),
  numberField("m", "m", "No side of an item exceeds 1/m of the container's.", { placeholder: "1" }),
  numberField("p", "p", "The ratio of one level's height to the next.", { placeholder: "0.8" }),
  numberField("classes", "Classes", "How many classes of size.", { placeholder: "12" }),
  numberField("max_height", "Tallest item", "", { placeholder: "1000000" }),
  choiceField(
    "clock",
    "Clock",
    Object.entries({ wall: "Wall clock", manual: "Manual, for simulation" }),
  ),
];

/** Returns the fields of the scheduling settings. They can be changed in an existing session. */
export const schedulingFields = () => [
  choiceField(
    "on_expiry",
    "A job that ends unreported",
    Object.entries({ finish: "Has finished", fail: "Has failed" }),
  ),
  durationField(
    "slack",
    "Slack",
    "Such as 30m: how much later than its booking a job is promised, to leave room for extensions and higher priorities.",
  ),
  durationField(
    "host_timeout",
    "Host timeout",
    "How long a launcher may go unseen before its host is down.",
    { placeholder: "1 min" },
  ),
];

const sharesField = listField((pairs) =>
  Object.fromEntries(
    pairs.map((pair) => {
      const [owner, share] = splitPair(pair, "=");
      if (share === "") throw new FormError(`write “${pair}” as in vision=16.`);
      return [owner, toNumber(share)];
    }),
  ),
);

/** Returns the fields of the settings for shares and borrowing, which need the algorithm `flexible`. */
export const sharingFields = () => [
  sharesField(
    "shares",
    "Shares",
    "Such as vision=16, *=8: the most processors that an owner has booked at a time.",
  ),
  durationField(
    "eviction_notice",
    "Eviction notice",
    "How long before its eviction a borrower is told.",
    { placeholder: "30 s" },
  ),
  flagField(
    "preemptible",
    "Preemptible jobs",
    "Waiting jobs borrow idle processors, unless they say otherwise.",
  ),
];

/** Returns the fields that every kind of session has, and that can be changed later. */
export const historyFields = () => [
  durationField(
    "keep_for",
    "Keep history for",
    "Such as 90d. Ended jobs, removed items and closed bins are deleted after this time.",
    { placeholder: "ever" },
  ),
];

export const limitFields = () => [
  durationField("limits.max_duration", "Longest job", "Such as 12h."),
  numberField("limits.max_processors", "Processors for one job"),
  numberField("limits.max_waiting_per_owner", "Waiting jobs for one owner"),
  numberField("limits.max_processors_per_owner", "Processors for one owner", "At one time."),
];

/** @param {string} name the setting's key, spelled as in a request to the API */
export const labelOfSetting = (name) =>
  [ruleFields, creationOnlyFields, schedulingFields, sharingFields, historyFields, limitFields]
    .flatMap((fields) => fields())
    .find((field) => field.name === name)?.label;
