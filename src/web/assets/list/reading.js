// One file as the server reads it: its table, its doubts, and the user's answers to them.

import { hasStatus, isRefusal, request, throwNoAnswer } from "../api.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { explain } from "../refusals.js";
import { button } from "../widgets.js";
import { assign, rolesFor, UNUSED, withRoles } from "./columns.js";
import { toBase64 } from "./files.js";
import { unitName } from "./kinds.js";
import { readingOptions } from "./options.js";
import { readTable } from "./table.js";

/** @import { PlanFile, ReadDoubt, ReadMaterial, ReadQuery, Reading } from "../../types.d.ts" */
/** @import { Source } from "./files.js" */
/** @import { Kind } from "./kinds.js" */

export const TOO_LARGE =
  "This is more than the server takes at once. Save only the list, in a file of its own.";
const MAX_BAD_ROWS_SHOWN = 5;

/**
 * What a file's panel needs of the view around it.
 * @typedef {object} Surroundings
 * @property {boolean} isStock
 * @property {() => Kind} kind
 * @property {() => ReadQuery} context the options that follow from the settings
 * @property {() => void} onchange called when the user changes how the file is read
 * @property {(query: ReadQuery) => void} [onremedy] called first, since a remedy may change a setting
 * @property {(reading: Reading | null) => void} [onshow]
 */

/** @param {Source} source @param {ReadQuery} query @returns {Promise<Reading>} */
export async function readFile({ bytes }, query) {
  const response = await request("read", { method: "POST", query, body: new Blob([bytes]) });
  return response.json().catch(throwNoAnswer);
}

/** @param {ReadMaterial} material */
export const materialName = ({ name, thickness }) => [name, thickness].filter(Boolean).join(" ");

/** @param {Reading} reading @param {string} noun for one item */
function summary({ materials, unit, left_out_count, table }, noun) {
  /** @param {ReadMaterial} material */
  const countOf = ({ items, stock }) =>
    items.reduce((sum, { quantity }) => sum + (quantity ?? 1), stock.length);
  const total = materials.reduce((sum, material) => sum + countOf(material), 0);
  const rows = materials.reduce((sum, { lines }) => sum + lines.length, 0);
  const notes = [
    ` in ${format.count(rows, "row")}${unit ? `, measured in ${unitName(unit)}` : ""}.`,
    rows > table.rows.length && table.rows.length > 0 && " The first rows are shown.",
    left_out_count > 0 &&
      ` ${format.count(left_out_count, "row")} left out as empty, turned off, hardware or a total.`,
  ];
  const chips = materials
    .filter((material) => materials.length > 1 || materialName(material))
    .map((each) => h("li", {}, `${materialName(each) || "unnamed"}: ${countOf(each)}`));
  return h(
    "div",
    "summary",
    h("p", {}, h("strong", {}, format.count(total, noun)), ...notes),
    chips.length > 0 && h("ul", { className: "chips", ariaLabel: "Materials" }, ...chips),
  );
}

/** @param {Surroundings} surroundings */
export function readingPanel({ isStock, kind, context, onchange, onremedy, onshow }) {
  /** @type {Source | null} */
  let source = null;
  /** The user's own options. @type {ReadQuery} */
  let query = {};
  /** The roles that the user chose, which are shown in place of a guess. @type {string[] | null} */
  let chosenRoles = null;
  /** @type {Reading | null} */
  let reading = null;
  /** Counts the requests, so that the answer to an earlier one is dropped. */
  let latest = 0;

  const options = readingOptions(isStock, (change) => setQuery({ ...query, ...change }));
  const verdict = h("div", { className: "verdict", role: "status", tabIndex: -1 });
  const grid = h("div", { className: "table cells", tabIndex: 0, role: "group" });
  grid.ariaLabel = "The first rows";
  const startOver = button("Undo my choices", () => setQuery({}), "small");
  const footer = h("footer", {}, options.others, startOver);
  const element = h("div", { className: "file", hidden: true });
  element.append(options.sheet, verdict, grid, footer);

  /** @param {ReadQuery} changed @param {string[] | null} [roles] */
  function setQuery(changed, roles = null) {
    [query, chosenRoles] = [changed, roles];
    onchange();
    return read();
  }

  async function read() {
    const mine = ++latest;
    if (source === null) return show(null);
    element.hidden = false;
    element.ariaBusy = "true";
    if (!verdict.hasChildNodes()) verdict.append(h("p", "muted", "Reading…"));
    try {
      const answer = await readFile(source, { ...query, ...context() });
      if (mine === latest) show(answer);
    } catch (error) {
      if (mine !== latest) return;
      show(null);
      const text = hasStatus(error, 413) ? TOO_LARGE : explain(error, options.fields).text;
      const retry = !isRefusal(error) && button("Try again", read, "small");
      verdict.append(h("div", "refusal cluster", h("p", {}, text), retry));
    }
  }

  /** @param {ReadDoubt} doubt */
  function describe({ line, detail, remedies }) {
    const buttons = remedies.map((remedy) => {
      function apply() {
        onremedy?.(remedy.query);
        const own = Object.entries(remedy.query).filter(
          ([name]) => name !== "name" && !(name in context()),
        );
        setQuery(Object.fromEntries(own));
        verdict.focus({ preventScroll: true });
      }
      return button(format.capital(remedy.detail), apply, "remedy");
    });
    const text = format.sentence(line === null ? detail : `line ${line}: ${detail}`);
    return [h("p", {}, text), ...buttons];
  }

  /** @param {ReadDoubt} doubt */
  function doubtNotice(doubt) {
    const hasTable = (reading?.table.rows.length ?? 0) > 0;
    const advice =
      doubt.remedies.length > 0
        ? "Press the reading that is right, or choose above each column what it is."
        : "Choose above each column what it is, or correct the file.";
    const heading = h("strong", {}, "Nothing is packed until this is settled");
    return h(
      "div",
      "notice doubt",
      heading,
      ...describe(doubt),
      hasTable && h("small", {}, advice),
    );
  }

  /** @param {Reading} answer */
  function badRowsNotice({ bad_rows, bad_row_count }) {
    const outcome = isStock ? "must be corrected" : "will be left out";
    const heading = `${format.count(bad_row_count, "row")} cannot be read, and ${outcome}`;
    const more = bad_row_count - MAX_BAD_ROWS_SHOWN;
    return h(
      "div",
      "refusal doubt",
      h("strong", {}, heading),
      ...bad_rows.slice(0, MAX_BAD_ROWS_SHOWN).flatMap(describe),
      more > 0 && h("small", {}, `And ${format.number(more)} more.`),
    );
  }

  /** @param {Reading} answer */
  function showTable(answer) {
    const { columns } = answer.table;
    const isChosen = answer.doubts.length > 0 && chosenRoles?.length === columns.length;
    const roles = (isChosen && chosenRoles) || columns.map(({ role }) => role ?? UNUSED);
    const table = readTable(answer, roles, rolesFor(kind(), isStock), (column, role) => {
      // The request for an earlier choice may still be in flight.
      const before = element.ariaBusy && chosenRoles ? chosenRoles : roles;
      const chosen = assign(before, column, role);
      setQuery(withRoles(query, answer, before, chosen), chosen);
    });
    const focused = grid.querySelector("select:focus")?.getAttribute("name");
    grid.replaceChildren(table);
    [...table.querySelectorAll("select")].find(({ name }) => name === focused)?.focus();
  }

  /** @param {Reading | null} answer */
  function show(answer) {
    latest++;
    reading = answer;
    Object.assign(element, { hidden: source === null, ariaBusy: null });
    options.show(query, answer);
    startOver.hidden = Object.values(query)
      .flat()
      .every((value) => value == null);
    grid.hidden = !answer?.table.rows.length;
    verdict.replaceChildren(...(answer?.doubts.map(doubtNotice) ?? []));
    if (answer?.doubts.length === 0) {
      verdict.append(summary(answer, isStock ? "size" : kind().item));
      if (answer.bad_row_count > 0) verdict.append(badRowsNotice(answer));
    }
    if (answer) showTable(answer);
    onshow?.(answer);
  }

  return {
    element,
    read,
    show,
    reading: () => reading,
    source: () => source,
    /** @param {Source | null} next @param {boolean} [isSameTable] whether the user's choices still apply */
    open(next, isSameTable = false) {
      source = next;
      if (isSameTable) return setQuery(query, chosenRoles);
      show(null);
      return setQuery({});
    },
    /** Takes the user to the doubt or the refusal. */
    point() {
      element.scrollIntoView({ block: "center" });
      verdict.focus();
    },
    /** @returns {PlanFile} */
    toPlanFile: () => ({
      base64: toBase64(source?.bytes ?? new Uint8Array()),
      options: { ...query, name: source?.name, unit: context().unit ?? query.unit },
    }),
  };
}
