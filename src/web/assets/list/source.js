// Where the user brings a list: a file that is dropped or chosen, or cells that are pasted.

import { h } from "../dom.js";
import { button } from "../widgets.js";
import { fileButton, sourceOfText } from "./files.js";

/** @import { Source } from "./files.js" */

/** Typed cells are read once the typing pauses for this long. */
const PAUSE_MS = 400;

/** @param {string} text */
const firstLine = (text) => text.split("\n", 1)[0];

/**
 * @param {(source: Source | null, how: "new" | "edited" | "example") => void} take
 * @param {() => string} example returns the cells of an example
 */
export function sourceArea(take, example) {
  /** The name of the cells, and their text when they were last taken. */
  let [name, taken] = ["", ""];
  let timer = 0;

  const cells = h("textarea", {
    ariaLabel: "Cells",
    placeholder: "Or paste cells from a spreadsheet here, with their headings",
    rows: 3,
    spellcheck: false,
    wrap: "off",
    oninput() {
      clearTimeout(timer);
      timer = setTimeout(takeCells, PAUSE_MS);
    },
  });
  const prompt = h("span", "muted", "or drop it here: xlsx, ods, CSV or another table");
  const fileName = h("strong", { className: "file-name", hidden: true });
  const remove = button("Remove", () => takeFile(null), "small");
  remove.hidden = true;

  /** @param {Source | null} file */
  function showFile(file) {
    clearTimeout(timer);
    cells.value = taken = "";
    fileName.textContent = file?.name ?? "";
    cells.hidden = prompt.hidden = file !== null;
    fileName.hidden = remove.hidden = file === null;
  }

  /** @param {Source | null} file */
  function takeFile(file) {
    showFile(file);
    take(file, "new");
  }

  function takeCells() {
    if (cells.value === taken) return;
    const isEdit = taken !== "" && firstLine(taken) === firstLine(cells.value);
    [name, taken] = [isEdit ? name : "Pasted list", cells.value];
    take(taken.trim() ? sourceOfText(name, taken) : null, isEdit ? "edited" : "new");
  }

  function takeExample() {
    showFile(null);
    [name, taken] = ["Example", (cells.value = example())];
    take(sourceOfText(name, taken), "example");
  }

  const chooser = fileButton("Choose a file", takeFile);
  return {
    element: h("div", "drop-zone", h("div", "cluster", chooser, prompt, fileName, remove), cells),
    exampleButton: button("Try an example", takeExample, "small"),
    takeFile,
    takeExample,
    /** Takes what was typed without waiting for a pause. */
    takeCells,
    /** @param {string} text */
    paste(text) {
      showFile(null);
      cells.value = text;
      takeCells();
    },
  };
}
