// The form for the bins and the rules, with the files of stock, and the request that they make.

import { Problem } from "../api.js";
import { h } from "../dom.js";
import { bodyOf, FormError, grid, readIfValid } from "../fields.js";
import * as format from "../format.js";
import { explain } from "../refusals.js";
import { button } from "../widgets.js";
import { acceptDrops, fileButton } from "./files.js";
import { KINDS } from "./kinds.js";
import { readingPanel } from "./reading.js";
import { ruleFields, typedRules } from "./rules.js";
import { plainSides, sizeList } from "./sizes.js";

/** @import { PlanRequest, ReadQuery } from "../../types.d.ts" */
/** @import { Source } from "./files.js" */
/** @import { Typed } from "./memory.js" */

/** The reader knows a roll by its one side, so a roll whose width is not known yet gets this one. */
const ANY_ROLL = [1e9];

/**
 * @param {string} kindName @param {Typed | undefined} typed what the fields hold at first
 * @param {() => void} onchange
 */
export function supplyForm(kindName, typed, onchange) {
  const [kind, isRoll] = [KINDS[kindName], kindName === "roll"];
  const sizes = sizeList(kind, typed?.sizes ?? [], onchange);
  const rules = ruleFields(kind, typed?.rules ?? kind.rules);
  /** @type {Set<ReturnType<typeof readingPanel>>} */
  const stockFiles = new Set();
  const fileList = h("div", "stock-files");

  /** @param {Source} source */
  function addStockFile(source) {
    const panel = readingPanel({
      isStock: true,
      kind: () => kind,
      context: () => ({ contents: "stock", sides: kind.sides.length }),
      onchange,
    });
    function remove() {
      stockFiles.delete(panel);
      section.remove();
      onchange();
    }
    const remover = button("Remove", remove, "small");
    remover.ariaLabel = `Remove ${source.name}`;
    const heading = h("div", "cluster", h("h3", "file-name", source.name), remover);
    const section = h("section", {}, heading, panel.element);
    stockFiles.add(panel);
    fileList.append(section);
    panel.open(source);
  }

  const fileLabel = `Add a file of ${kindName === "cartons" ? "cartons" : "stock or offcuts"}`;
  const adders = h("div", "cluster", sizes.addButton, fileButton(fileLabel, addStockFile, "small"));
  const stock = h("div", "supply", sizes.element, !isRoll && adders, fileList);
  if (!isRoll) acceptDrops(stock, addStockFile);
  const ruleSet = h("fieldset", {}, h("legend", {}, "Rules"), grid(rules));
  const element = h("div", "supply", stock, ruleSet);
  for (const part of [sizes.element, ruleSet]) {
    part.oninput = onchange;
    // Not every way of choosing an option fires `input`.
    part.onchange = ({ target }) => target instanceof HTMLSelectElement && onchange();
  }

  /** The sides of the largest bin, if they need no conversion. */
  function largestBin() {
    const all = sizes.sizeFields().map((field) => plainSides(String(readIfValid(field))));
    if (stockFiles.size > 0 || !all.every((sides) => sides !== null)) return undefined;
    /** @param {number[]} sides */
    const volume = (sides) => sides.reduce((product, side) => product * side);
    return all.sort((first, other) => volume(other) - volume(first))[0];
  }

  return {
    element,
    follow: sizes.follow,
    /** @returns {Typed} */
    typed: () => ({ sizes: sizes.typed(), rules: typedRules(rules) }),
    /** @param {string} name @param {string} value */
    setRule(name, value) {
      for (const { input } of rules.filter((rule) => rule.name === name)) {
        input.value = value;
        // The reader knows more units than are offered.
        if (input.value !== value) input.append(h("option", { value, selected: true }, value));
      }
      onchange();
    },
    hasBins: () => sizes.sizeFields().length + stockFiles.size > 0,
    /** The first file of stock that cannot be used as it is read. */
    unsettledFile: () =>
      [...stockFiles].find((file) => file.reading()?.doubts[0] ?? file.reading()?.bad_rows[0]),

    /** The options for reading the list that follow from these settings. @returns {ReadQuery} */
    context() {
      /** @type {Record<string, any>} */
      const { rotate, support, unit } = Object.fromEntries(
        rules.map((field) => [field.name, readIfValid(field)]),
      );
      return {
        sides: kind.sides.length,
        container: (largestBin() ?? (isRoll ? ANY_ROLL : undefined))?.join("x"),
        rotate,
        unit,
        support: support?.toString(),
      };
    },

    /**
     * May throw a `FormError`.
     * @param {boolean} listHasContainer @returns {Omit<PlanRequest, "list">}
     */
    request(listHasContainer) {
      const [rows, files] = [sizes.read(), [...stockFiles].map((file) => file.toPlanFile())];
      if (rows.length + files.length === 0 && (isRoll || !listHasContainer)) {
        const { label, input } = sizes.firstField();
        throw new FormError(`Give the ${label.toLowerCase()}, such as ${kind.size}.`, input);
      }
      // The unit is an option for reading the list.
      const body = {
        ...bodyOf(rules.filter(({ name }) => name !== "unit")),
        ...(isRoll && { kind: /** @type {const} */ ("strip") }),
      };
      if (rows.length === 1 && files.length === 0 && Object.keys(rows[0]).length === 1)
        return { ...body, container: String(rows[0].size) };
      // As a file, the sizes get the reader's handling of units and materials.
      const text = rows.map((row) => JSON.stringify(row)).join("\n");
      return { ...body, stock: text ? [{ text }, ...files] : files };
    },

    /** Returns what went wrong in the form's words, and the input at fault. @param {unknown} error */
    explain(error) {
      const first = sizes.sizeFields()[0] ?? sizes.firstField();
      const { field = "", detail = "" } = error instanceof Problem ? error.document : {};
      const [, number, cause] = /^stock\[(\d+)\] (?:cannot be read: )?(.*)$/s.exec(detail) ?? [];
      if (!/^stock\[\d+\]$/.test(field) || cause === undefined)
        return explain(error, [{ ...first, name: "container" }, ...rules]);
      const files = [...(sizes.sizeFields().length > 0 ? [null] : []), ...stockFiles];
      const name = files[Number(number)]?.source()?.name;
      if (name !== undefined) return { text: `${name}: ${cause}.`, input: undefined };
      const line = Number(/^line (\d+)/.exec(cause)?.[1] ?? 1);
      const text = format.sentence(cause.replace(/^line/, "size"));
      return { text, input: sizes.sizeFields()[line - 1]?.input };
    },
  };
}
