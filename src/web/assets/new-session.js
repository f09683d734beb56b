// The form for a new session. The server's list of algorithms decides which settings it offers.

import { addressOf } from "./address.js";
import { getAll, messageOf, Problem, write } from "./api.js";
import { viewSignal } from "./dialog.js";
import { h } from "./dom.js";
import { choiceField, flagField, grid, sidesField, splitSides, textField } from "./fields.js";
import { openForm } from "./form.js";
import * as format from "./format.js";
import { hostFields, withHosts } from "./host-fields.js";
import { done, EarlierTryStored, noEffect } from "./saves.js";
import {
  creationOnlyFields,
  historyFields,
  limitFields,
  ruleFields,
  schedulingFields,
  sharingFields,
} from "./settings.js";
import { stockFields } from "./stock.js";
import { toast } from "./toasts.js";
import { options } from "./widgets.js";

/** @import { Algorithm, Session } from "../types.d.ts" */
/** @import { Attempt } from "./saves.js" */

/** @type {Record<string, string>} */
const CONTAINER_HINTS = {
  bins: "One, two or three sides of a bin.",
  strip: "The two sides of the base, or the width of a roll.",
  mesh: "Processors along one, two or three sides.",
};

/**
 * The form's default for a mesh. The API's default is `backfill`, but jobs wait less under this
 * algorithm.
 */
const MESH_ALGORITHM = "flexible";

/** Makes the field that selects which sides of a mesh are rings. */
function wrapField() {
  const field = choiceField("wrap", "Rings", [], "On a ring, a job may pass the end of the side.");
  let offeredSides = 0;
  /**
   * Converts a choice to the setting `wrap`. Bit n of the choice says whether side n is a ring.
   * @param {number} choice
   */
  const toWrap = (choice) =>
    Array.from({ length: offeredSides }, (_, axis) => (choice >> axis) % 2 === 1);
  return {
    ...field,
    read: () => toWrap(Number(field.input.value)),
    /** @param {number} sides */
    offer(sides) {
      if (sides === offeredSides) return;
      const wasTorus = offeredSides > 0 && toWrap(Number(field.input.value)).every(Boolean);
      offeredSides = sides;
      const choices = Array.from({ length: 2 ** sides }, (_, choice) => choice);
      field.input.replaceChildren(
        ...options(choices.map((choice) => [String(choice), format.rings(toWrap(choice))])),
      );
      field.input.value = String(wasTorus ? choices.length - 1 : 0);
    },
  };
}

export async function openNewSession() {
  const view = viewSignal();
  try {
    /** @type {Algorithm[]} */
    const algorithms = await getAll("algorithms");
    if (!view.aborted) openWith(algorithms);
  } catch (error) {
    if (!view.aborted) toast(`The form cannot be opened. ${format.sentence(messageOf(error))}`);
  }
}

/** @param {Record<string, unknown>} body @param {Attempt} attempt */
async function createSession(body, { key, isRepeat }) {
  const hasTypedId = body.id !== undefined;
  // If the user gave no id, the page makes one up, because the server would choose a different id
  // on each try.
  const id = body.id ?? `session-${key.slice(0, 6)}`;
  /** @type {{value: Session, isNew: boolean}} */
  const { value, isNew } = await write("POST", "sessions", { ...body, id }).catch((error) => {
    const exists = error instanceof Problem && error.document.code === "session-exists";
    throw exists && !hasTypedId ? new EarlierTryStored() : error;
  });
  const existing = `Session ${id} exists already, and is ${value.state}. Nothing new was created.`;
  if (!isNew && hasTypedId && !isRepeat) return noEffect(existing);
  location.hash = addressOf(value.id);
  return done(isNew ? `Session ${id} is ready.` : existing);
}

/** @param {Algorithm[]} algorithms */
function openWith(algorithms) {
  const id = textField("id", "Id", "One is made up if you leave it empty.");
  const kind = choiceField(
    "kind",
    "Kind",
    Object.entries({
      bins: "Bins",
      strip: "Strip or roll",
      mesh: "Processor mesh",
      hosts: "Hosts",
    }),
  );
  const container = sidesField("container", "Container", "", {
    required: true,
    placeholder: "16 × 8",
  });
  const hosts = hostFields();
  const hasHosts = () => kind.input.value === "hosts";
  /** To the API, a session of hosts is a mesh. */
  const apiKind = () => (hasHosts() ? "mesh" : kind.input.value);
  const algorithm = choiceField("algorithm", "Algorithm", []);
  const wrap = wrapField();
  const movable = flagField(
    "movable",
    "Movable jobs",
    "A waiting job's start may change, but never past the promised one.",
  );
  const scattered = flagField(
    "scattered",
    "Scattered jobs",
    "A count of processors need not be one block.",
  );
  const [basics, settings] = [
    [id, kind, container, ...hosts, algorithm],
    [wrap, ...creationOnlyFields(), ...schedulingFields(), ...sharingFields(), scattered, movable],
  ];
  const [rules, limits, history] = [ruleFields(), limitFields(), historyFields()];
  const ruleSet = h("fieldset", {}, h("legend", {}, "Rules"), grid(rules));
  const limitSet = h("fieldset", {}, h("legend", {}, "Limits"), grid(limits));
  const stock = stockFields(offerAlgorithms);

  function sides() {
    const typed = splitSides((stock.fields()[0] ?? container).input.value).length;
    return hasHosts() ? 2 : Math.min(typed || 2, kind.input.value === "strip" ? 2 : 3);
  }

  /** @param {Algorithm} candidate */
  const supportForSession = (candidate) =>
    candidate.sessions.find((use) => use.kind === apiKind() && use.sides === sides());

  function offerAlgorithms() {
    const suitable = algorithms.filter(supportForSession);
    const before = algorithm.input.value;
    const chosen =
      suitable.find(({ name }) => name === before) ??
      suitable.find(({ name }) => name === MESH_ALGORITHM) ??
      suitable.find((candidate) => supportForSession(candidate)?.default);
    algorithm.input.replaceChildren(...options(suitable.map(({ name }) => [name, name])));
    algorithm.input.value = chosen?.name ?? "";
    container.hint.textContent = CONTAINER_HINTS[apiKind()];
    wrap.offer(sides());
    if (chosen?.name !== before) applyAlgorithmDefaults();
    else offerSettings();
  }

  function applyAlgorithmDefaults() {
    Object.assign(movable.input, { checked: algorithm.input.value === "flexible" });
    offerSettings();
  }

  function offerSettings() {
    const chosen = algorithms.find(({ name }) => name === algorithm.input.value);
    const offered = (chosen && supportForSession(chosen)?.settings) ?? [];
    algorithm.hint.textContent = chosen?.summary ?? "";
    for (const { name, element } of [...settings, ...rules])
      element.hidden = !offered.includes(name);
    for (const { element } of hosts) element.hidden = !hasHosts();
    for (const { element } of [wrap, scattered]) element.hidden ||= hasHosts();
    ruleSet.hidden = rules.every(({ element }) => element.hidden);
    limitSet.hidden = !offered.includes("limits");
    stock.offer(offered.includes("stock"));
    container.element.hidden = container.input.disabled = hasHosts() || stock.fields().length > 0;
  }

  kind.input.onchange = container.input.oninput = offerAlgorithms;
  algorithm.input.onchange = applyAlgorithmDefaults;
  offerAlgorithms();
  openForm({
    title: "New session",
    verb: "Create",
    fields: () => [...basics, ...settings, ...history, ...stock.fields(), ...rules, ...limits],
    content: [grid([...basics, ...settings, ...history]), stock.element, ruleSet, limitSet],
    send(body, attempt) {
      stock.checkCosts();
      return createSession(hasHosts() ? withHosts({ ...body, kind: apiKind() }) : body, attempt);
    },
  });
}
