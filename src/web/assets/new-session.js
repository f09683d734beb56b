// The form for a new session. The server's list of algorithms decides which settings it offers.

import { addressOf } from "./address.js";
import { get, post } from "./api.js";
import {
  bodyOf,
  choiceField,
  flagField,
  grid,
  numberField,
  numbersField,
  openForm,
  textField,
} from "./dialog.js";
import { h } from "./dom.js";
import * as format from "./format.js";
import { showConnection } from "./live.js";
import { stockFields } from "./stock.js";
import { options } from "./widgets.js";

/** @import { Algorithm, Page, Session } from "../types.d.ts" */

/** @type {Record<string, string>} */
const CONTAINER_HINTS = {
  bins: "One, two or three sides of a bin.",
  strip: "The two sides of the base.",
  mesh: "Processors along one, two or three sides.",
};

/** The API's default for a mesh is `backfill`, as it was released, but this one waits less. */
const MESH_ALGORITHM = "flexible";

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
  numberField("max_weight", "Weight limit", "For each bin. Items then carry a weight."),
  numberField("max_bins", "Bin limit", "No more bins than this are opened."),
  numberField(
    "support",
    "Support",
    "From 0 to 1: how much of a box's base must rest on something.",
  ),
  flagField("guillotine", "Edge-to-edge cuts", "For a panel saw. Each cut is as wide as the gap."),
];

const settingFields = () => [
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
  choiceField(
    "on_expiry",
    "A job that ends unreported",
    Object.entries({ finish: "Has finished", fail: "Has failed" }),
  ),
  numberField(
    "slack",
    "Slack",
    "Such as 30m: how much later than its booking a job is promised, to leave room for higher priorities.",
  ),
  flagField("scattered", "Scattered jobs", "A count of processors need not be one block."),
];

const limitFields = () => [
  numberField("max_duration", "Longest job", "Such as 12h."),
  numberField("max_processors", "Processors for one job"),
  numberField("max_waiting_per_owner", "Waiting jobs for one owner"),
  numberField("max_processors_per_owner", "Processors for one owner", "At one time."),
];

/** Offers every choice of the sides that close into rings. */
function wrapField() {
  const field = choiceField("wrap", "Rings", [], "On a ring, a job may pass the end of the side.");
  let offered = 0;
  /** Bit n of a choice is side n. @param {number} choice */
  const toWrap = (choice) =>
    Array.from({ length: offered }, (_, axis) => (choice >> axis) % 2 === 1);
  return {
    ...field,
    read: () => toWrap(Number(field.input.value)),
    /** @param {number} sides */
    offer(sides) {
      if (sides === offered) return;
      const wasTorus = offered > 0 && toWrap(Number(field.input.value)).every(Boolean);
      offered = sides;
      const choices = Array.from({ length: 2 ** sides }, (_, choice) => choice);
      field.input.replaceChildren(
        ...options(choices.map((choice) => [String(choice), format.rings(toWrap(choice))])),
      );
      field.input.value = String(wasTorus ? choices.length - 1 : 0);
    },
  };
}

export async function openNewSession() {
  try {
    /** @type {Page<Algorithm>} */
    const { data } = await get("algorithms");
    openWith(data);
  } catch (error) {
    showConnection(error);
  }
}

/** @param {Algorithm[]} algorithms */
function openWith(algorithms) {
  const id = textField("id", "Id", "Chosen by the server if left empty.");
  const kind = choiceField(
    "kind",
    "Kind",
    Object.entries({ bins: "Bins", strip: "Strip", mesh: "Processor mesh" }),
  );
  const container = numbersField("container", "Container", "", {
    required: true,
    placeholder: "16 × 8",
  });
  const algorithm = choiceField("algorithm", "Algorithm", []);
  const wrap = wrapField();
  const movable = flagField(
    "movable",
    "Movable jobs",
    "A waiting job's start may change, but never past the promised one.",
  );
  const [basics, settings] = [
    [id, kind, container, algorithm],
    [wrap, ...settingFields(), movable],
  ];
  const [rules, limits] = [ruleFields(), limitFields()];
  const ruleSet = h("fieldset", {}, h("legend", {}, "Rules"), grid(rules));
  const limitSet = h("fieldset", {}, h("legend", {}, "Limits"), grid(limits));
  const stock = stockFields(offerAlgorithms);

  function sides() {
    const typed = /** @type {unknown[] | undefined} */ (stock.read()?.[0].size ?? container.read())
      ?.length;
    return kind.input.value === "strip" ? 2 : Math.min(typed || 2, 3);
  }

  /** @param {Algorithm} candidate */
  const useOf = (candidate) =>
    candidate.sessions.find((use) => use.kind === kind.input.value && use.sides === sides());

  function offerAlgorithms() {
    const suitable = algorithms.filter(useOf);
    const before = algorithm.input.value;
    const chosen =
      suitable.find(({ name }) => name === before) ??
      suitable.find(({ name }) => name === MESH_ALGORITHM) ??
      suitable.find((candidate) => useOf(candidate)?.default);
    algorithm.input.replaceChildren(...options(suitable.map(({ name }) => [name, name])));
    algorithm.input.value = chosen?.name ?? "";
    container.hint.textContent = CONTAINER_HINTS[kind.input.value];
    wrap.offer(sides());
    if (chosen?.name !== before) followAlgorithm();
    else offerSettings();
  }

  function followAlgorithm() {
    Object.assign(movable.input, { checked: algorithm.input.value === "flexible" });
    offerSettings();
  }

  function offerSettings() {
    const chosen = algorithms.find(({ name }) => name === algorithm.input.value);
    const offered = (chosen && useOf(chosen)?.settings) ?? [];
    algorithm.hint.textContent = chosen?.summary ?? "";
    for (const { name, element } of [...settings, ...rules])
      element.hidden = !offered.includes(name);
    ruleSet.hidden = rules.every(({ element }) => element.hidden);
    limitSet.hidden = !offered.includes("limits");
    stock.offer(offered.includes("stock"));
    container.element.hidden = container.input.disabled = stock.read() !== undefined;
  }

  kind.input.onchange = container.input.oninput = offerAlgorithms;
  algorithm.input.onchange = followAlgorithm;
  offerAlgorithms();
  openForm({
    title: "New session",
    verb: "Create",
    fields: [...basics, ...settings, ...rules],
    content: [grid([...basics, ...settings]), stock.element, ruleSet, limitSet],
    async send(body) {
      /** @type {Session} */
      const session = await post("sessions", {
        ...body,
        stock: stock.read(),
        limits: limitSet.hidden ? undefined : bodyOf(limits),
      });
      location.hash = addressOf(session.id);
      return `Session ${session.id} is ready.`;
    },
  });
}
