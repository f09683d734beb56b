// Files that the user uploads or downloads.

import { h } from "../dom.js";
import { toast } from "../toasts.js";
import { button } from "../widgets.js";

/** @typedef {{name: string, bytes: Uint8Array<ArrayBuffer>}} Source a file, or pasted cells */

/** No server reads a larger file, so it is not even loaded. */
const MAX_BYTES = 64 << 20;
const MAX_NAME_LENGTH = 60;

/** @param {string} name @param {string} text @returns {Source} */
export const sourceOfText = (name, text) => ({ name, bytes: new TextEncoder().encode(text) });

/**
 * Copies a file's bytes, since the browser cannot read it again once it is saved anew.
 * @param {File} file @param {(source: Source) => void} take
 */
async function load(file, take) {
  if (file.size > MAX_BYTES) return toast(`${file.name} is too large to be a list.`);
  const content = await file.arrayBuffer().catch(() => null);
  if (content === null) return toast(`${file.name} cannot be opened. Is it a folder?`);
  take({ name: [...file.name].slice(0, MAX_NAME_LENGTH).join(""), bytes: new Uint8Array(content) });
}

/**
 * A button that asks for a file.
 * @param {string} label @param {(source: Source) => void} take @param {string} [className]
 */
export function fileButton(label, take, className) {
  const input = h("input", { type: "file", hidden: true, ariaLabel: label });
  input.onchange = () => {
    if (input.files?.[0]) void load(input.files[0], take);
    // Otherwise the same file could not be chosen again after it was corrected.
    input.value = "";
  };
  const opener = button(label, () => input.click(), className);
  return h("span", {}, opener, input);
}

/**
 * Lets a file be dropped on `area` for as long as `zone` is shown.
 * @param {HTMLElement} zone is marked during a drag @param {(source: Source) => void} take
 */
export function acceptDrops(zone, take, area = zone) {
  /** @param {DragEvent} event */
  function onDrag(event) {
    if (!zone.isConnected || !event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    zone.classList.toggle("dropping", event.type === "dragover");
    const [file, another] = event.dataTransfer.files;
    if (another) toast("Drop one file at a time.");
    else if (file) void load(file, take);
  }
  area.ondragover = area.ondragleave = area.ondrop = onDrag;
}

/** @param {Uint8Array} bytes */
export const toBase64 = (bytes) =>
  btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));

/** @param {string} name of a file */
export const withoutExtension = (name) => name.replace(/(?<=.)\.\w{1,5}$/, "");

/** Saves a text among the user's downloads. @param {string} name @param {string} type @param {string} text */
export function download(name, type, text) {
  // Without a byte-order mark, Excel takes a CSV to be in the computer's own code page.
  const needsMark = type === "text/csv" && /[^\0-\x7f]/.test(text);
  const href = URL.createObjectURL(new Blob([needsMark ? "\ufeff" : "", text], { type }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
