// "Pack a list": from a file or pasted cells to a plan. Nothing is stored unless the user keeps it.

import { may } from "../access.js";
import { hasStatus, request, throwNoAnswer } from "../api.js";
import { h } from "../dom.js";
import { markAtFault } from "../refusals.js";
import { visitSignal } from "../visit.js";
import { button, card } from "../widgets.js";
import { acceptDrops } from "./files.js";
import { KINDS, kindWithSides } from "./kinds.js";
import { recall, remember } from "./memory.js";
import { readFile, readingPanel, TOO_LARGE } from "./reading.js";
import { pictureWidth, resultOf } from "./result.js";
import { sourceArea } from "./source.js";
import { supplyForm } from "./supply.js";

/** @import { Plan, ReadQuery } from "../../types.d.ts" */
/** @import { Source } from "./files.js" */

export const LIST_TITLE = "Pack a list";

/** The view outlives a look at the sessions, but not the visit. @type {HTMLElement | null} */
let draft = null;

export function listView() {
  if (!may("submit")) {
    const refusal = "This token may not pack lists. Sign in as a user or an admin.";
    return h("div", "view", h("h1", {}, LIST_TITLE), h("p", "card empty", refusal));
  }
  if (draft === null) visitSignal().addEventListener("abort", () => (draft = null));
  return (draft ??= newDraft());
}

/** @param {(kind: string) => void} onchange */
function kindChoice(onchange) {
  const choices = Object.entries(KINDS).map(([value, { label }]) => {
    const input = h("input", { type: "radio", name: "kind", value, ariaLabel: label });
    input.onchange = () => onchange(value);
    return { input, element: h("label", {}, input, label) };
  });
  const properties = { className: "kinds", role: "radiogroup", ariaLabel: "Pack into" };
  return {
    element: h("div", properties, ...choices.map(({ element }) => element)),
    /** @param {string} kind */
    show: (kind) => choices.forEach(({ input }) => (input.checked = input.value === kind)),
  };
}

function newDraft() {
  let settings = recall();
  /** An example has settings of its own, which are not remembered. */
  let isExample = false;
  let hasChosenKind = false;
  /** @type {ReturnType<typeof supplyForm>} */
  let supply;
  /** The options that the settings gave when the list was last read. */
  let lastContext = "";
  /** @type {AbortController | null} */
  let packing = null;

  const kind = () => KINDS[settings.kind];
  const kinds = kindChoice(chooseKind);
  const source = sourceArea(takeList, () => kind().example.text);
  const list = readingPanel({
    isStock: false,
    kind,
    context() {
      lastContext = JSON.stringify(supply.context());
      return supply.context();
    },
    onchange: dropResult,
    onremedy: adoptSettings,
    onshow: (reading) => supply.follow(reading),
  });
  const supplySlot = h("div");
  const message = h("p", { id: "pack-message", className: "refusal", role: "alert" });
  const submit = h("button", "primary", "Pack");
  const stop = Object.assign(button("Stop", dropResult), { hidden: true });
  const footer = h("footer", "cluster", submit, stop, message);
  const form = h("form", { onsubmit: pack, noValidate: true }, supplySlot, footer);
  const supplyCard = card("", [], form);
  const result = h("section", { className: "view result", tabIndex: -1, hidden: true });
  result.ariaLabel = "The result";

  function showSettings() {
    supply = supplyForm(settings.kind, settings.typed[settings.kind], noteChange);
    supply.follow(list.reading());
    supplySlot.replaceChildren(supply.element);
    supplyCard.querySelector("h2")?.replaceChildren(`${kind().label} and rules`);
    kinds.show(settings.kind);
    dropResult();
  }

  function noteChange() {
    settings.typed[settings.kind] = supply.typed();
    if (!isExample) remember(settings);
    dropResult();
  }

  /** @param {string} name */
  function chooseKind(name) {
    [settings.kind, hasChosenKind] = [name, true];
    if (isExample) return source.takeExample();
    showSettings();
    noteChange();
    void list.read();
  }

  /** @param {Source | null} file @param {"new" | "edited" | "example"} how */
  async function takeList(file, how) {
    if (how === "example") {
      const { size, example } = kind();
      settings.typed[settings.kind] = { sizes: [{ size }], rules: example.rules };
      isExample = true;
      showSettings();
    } else if (how === "new" && isExample) {
      [settings, isExample] = [{ ...recall(), kind: settings.kind }, false];
      showSettings();
    }
    await list.open(file, how === "edited");
    if (file && how === "new") await suggestKind(file);
  }

  /**
   * Until the user has chosen any bins, a file that is clear only with another number of sides
   * changes the kind.
   * @param {Source} file
   */
  async function suggestKind(file) {
    const isOpen = () => !hasChosenKind && !supply.hasBins() && list.source() === file;
    if (!isOpen() || !list.reading()?.doubts.length) return;
    const reading = await readFile(file, {}).catch(() => null);
    if (!isOpen() || reading?.doubts.length !== 0 || reading.sides === kind().sides.length) return;
    settings.kind = kindWithSides(reading.sides);
    showSettings();
    void list.read();
  }

  /** Takes over the settings that a remedy changes. @param {ReadQuery} query */
  function adoptSettings({ container, support, unit }) {
    if (container && container !== supply.context().container) {
      settings.kind = kindWithSides(container.split("x").length);
      settings.typed[settings.kind] = { sizes: [{ size: container }], rules: kind().rules };
      showSettings();
    }
    if (support) supply.setRule("support", support);
    if (unit) supply.setRule("unit", unit);
  }

  /** A result is shown only while it matches the list and the settings above it. */
  function dropResult() {
    packing?.abort();
    showProgress(null);
    result.replaceChildren();
    result.hidden = true;
    message.replaceChildren();
    for (const input of form.querySelectorAll("[aria-invalid]")) markAtFault(input, null);
  }

  /** @param {AbortController | null} controller */
  function showProgress(controller) {
    packing = controller;
    submit.ariaDisabled = controller && "true";
    submit.textContent = controller ? "Packing…" : "Pack";
    stop.hidden = !controller;
  }

  /** @param {Source} file @param {AbortSignal} signal */
  async function showPlan(file, signal) {
    const body = {
      ...supply.request(Boolean(list.reading()?.container)),
      list: list.toPlanFile(),
      picture_width: pictureWidth(kind(), form.clientWidth),
    };
    const response = await request("plan", { method: "POST", body, signal });
    /** @type {Plan} */
    const plan = await response.json().catch(throwNoAnswer);
    if (signal.aborted) return;
    // The bins' units and sizes bear on the reading, so the table shows the one that was packed.
    list.show(plan.reading);
    if (plan.reading.doubts.length > 0) return list.point();
    result.replaceChildren(...resultOf(plan, kind(), file.name));
    result.hidden = false;
    result.focus({ preventScroll: true });
    result.scrollIntoView();
  }

  /** @param {Event} event */
  async function pack(event) {
    event.preventDefault();
    if (packing) return;
    source.takeCells();
    dropResult();
    const [file, unsettled] = [list.source(), supply.unsettledFile()];
    if (file === null) return message.append("Choose a file or paste cells first.");
    if (unsettled) return unsettled.point();
    const controller = new AbortController();
    showProgress(controller);
    try {
      await showPlan(file, controller.signal);
    } catch (error) {
      if (controller.signal.aborted) return;
      const { text, input } = supply.explain(error);
      message.append(hasStatus(error, 413) ? TOO_LARGE : text);
      if (input) markAtFault(input, message);
      input?.focus();
    } finally {
      if (packing === controller) showProgress(null);
    }
  }

  form.onchange = () => JSON.stringify(supply.context()) === lastContext || void list.read();
  const view = h(
    "div",
    "view pack-list",
    h("div", "title", h("h1", {}, LIST_TITLE), kinds.element),
    card("The list", [source.exampleButton], source.element, list.element),
    supplyCard,
    result,
  );
  // A browser would open a file that is dropped beside the view, and so leave the page.
  acceptDrops(view, source.takeFile, document.documentElement);
  // Cells may be pasted without a click into their field.
  document.addEventListener(
    "paste",
    ({ target, clipboardData }) => {
      const text = clipboardData?.getData("text/plain");
      const isForField = /** @type {Element} */ (target).closest("input, textarea, dialog");
      if (view.isConnected && text && !isForField) source.paste(text);
    },
    { signal: visitSignal() },
  );
  showSettings();
  return view;
}
