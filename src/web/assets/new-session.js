// The form for a new session. The server's list of algorithms decides which settings it offers.

import { get, post } from "./api.js";
import {
  choiceField,
  flagField,
  grid,
  numberField,
  numbersField,
  openForm,
  textField,
} from "./dialog.js";
import { h } from "./dom.js";
import { showConnection } from "./live.js";
import { options } from "./widgets.js";

/** @import { Algorithm, Page, Session } from "../types.d.ts" */

/** @type {Record<string, string>} */
const CONTAINER_HINTS = {
  bins: "One, two or three sides of a bin.",
  strip: "The two sides of the base.",
  mesh: "Processors across and down.",
};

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
  flagField("movable", "Movable jobs", "A waiting job may be moved to an earlier start."),
];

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
  const [basics, settings, rules] = [
    [id, kind, container, algorithm],
    settingFields(),
    ruleFields(),
  ];
  const ruleSet = h("fieldset", {}, h("legend", {}, "Rules"), grid(rules));

  /** @param {Algorithm} candidate */
  function useOf(candidate) {
    const typed = /** @type {unknown[] | undefined} */ (container.read())?.length;
    const sides = kind.input.value === "bins" ? Math.min(typed || 2, 3) : 2;
    return candidate.sessions.find((use) => use.kind === kind.input.value && use.sides === sides);
  }

  function offerAlgorithms() {
    const suitable = algorithms.filter(useOf);
    const kept = suitable.find(({ name }) => name === algorithm.input.value);
    algorithm.input.replaceChildren(...options(suitable.map(({ name }) => [name, name])));
    algorithm.input.value =
      (kept ?? suitable.find((candidate) => useOf(candidate)?.default))?.name ?? "";
    container.hint.textContent = CONTAINER_HINTS[kind.input.value];
    offerSettings();
  }

  function offerSettings() {
    const chosen = algorithms.find(({ name }) => name === algorithm.input.value);
    const offered = (chosen && useOf(chosen)?.settings) ?? [];
    algorithm.hint.textContent = chosen?.summary ?? "";
    for (const { name, element } of [...settings, ...rules])
      element.hidden = !offered.includes(name);
    ruleSet.hidden = rules.every(({ element }) => element.hidden);
  }

  kind.input.onchange = container.input.oninput = offerAlgorithms;
  algorithm.input.onchange = offerSettings;
  offerAlgorithms();
  openForm({
    title: "New session",
    verb: "Create",
    fields: [...basics, ...settings, ...rules],
    content: [grid([...basics, ...settings]), ruleSet],
    async send(body) {
      /** @type {Session} */
      const session = await post("sessions", body);
      location.hash = `#/sessions/${session.id}`;
      return `Session ${session.id} is ready.`;
    },
  });
}
