// The pictures of a packing session: a gallery of bins, the strip or the roll.

import { getPage, sessionPath } from "./api.js";
import { binViewer, versionOfBin } from "./bin-viewer.js";
import { createDialog, openDialog } from "./dialog.js";
import { h, keyedChildren, patch } from "./dom.js";
import * as format from "./format.js";
import { isAdaptive } from "./item-actions.js";
import { picture } from "./picture.js";
import { badge, button, card, select } from "./widgets.js";

/** @import { Bin, Item, PackingSession, Page } from "../types.d.ts" */

const PAGE_SIZE = 12;

/** @param {PackingSession} session @param {() => void} refresh */
export function stripCard(session, refresh) {
  const viewer = binViewer(session, 0, refresh);
  const element = card(format.kind(session), [], viewer.element);
  return {
    element,
    update: viewer.update,
    /** @param {Item} item */
    reveal(item) {
      viewer.uncover(item);
      viewer.select(item.index);
      element.scrollIntoView({ block: "nearest" });
    },
  };
}

/** The bins, newest first. @param {PackingSession} session @param {() => void} refresh */
export function binGallery(session, refresh) {
  const path = sessionPath(session.id);
  /** The cursor of each page after the first, up to the current page. @type {string[]} */
  let cursors = [];
  /** @type {string | null} */
  let next = null;
  /** @type {{dialog: HTMLDialogElement, viewer: ReturnType<typeof binViewer>} | undefined} */
  let opened;

  /** @param {string[]} pageCursors */
  function goTo(pageCursors) {
    [cursors, next] = [pageCursors, null];
    refresh();
  }

  /** @param {number} bin */
  function open(bin) {
    const viewer = binViewer(session, bin, refresh);
    const dialog = createDialog(`Bin ${bin}`, "wide", viewer.element);
    if (openDialog(dialog)) opened = { viewer, dialog };
    refresh();
    return viewer;
  }

  const choices = Object.entries({ "": "All bins", false: "Open", true: "Closed" });
  const closed = select("Which bins", choices, () => goTo([]));
  closed.hidden = !isAdaptive(session);
  const range = h("span", "muted");
  const newer = button("Newer", () => goTo(cursors.slice(0, -1)), "small");
  const older = button("Older", () => next !== null && goTo([...cursors, next]), "small");
  const gallery = h("div", `gallery sides-${session.container.length}`);
  const emptyMessage = h("p", "empty");
  const thumbnailsFor = keyedChildren(gallery, (/** @type {number} */ bin) =>
    thumbnail(path, () => open(bin)),
  );

  /** @param {PackingSession} latest @returns {Promise<unknown>} */
  async function showPage(latest) {
    const pageCursors = cursors;
    /** @type {Page<Bin>} */
    const page = await getPage(
      `${path}/bins`,
      { closed: closed.value, sort: "newest", after: cursors.at(-1) },
      PAGE_SIZE,
    );
    // The user has turned the page meanwhile.
    if (pageCursors !== cursors) return;
    const numbers = page.data.map(({ bin }) => bin);
    // All the bins of this page were deleted.
    if (numbers.length === 0 && cursors.length > 0) return goTo(cursors.slice(0, -1));
    next = page.next;
    patch(
      emptyMessage,
      closed.value === "true" ? "No bin is closed." : "The next item opens a bin.",
    );
    emptyMessage.hidden = numbers.length > 0;
    newer.disabled = cursors.length === 0;
    older.disabled = next === null;
    newer.hidden = older.hidden = range.hidden = newer.disabled && older.disabled;
    patch(range, [numbers[0], numbers[numbers.length - 1]].map(format.number).join(" to "));
    const thumbnails = thumbnailsFor(numbers);
    return Promise.all(
      page.data.map((bin, at) => thumbnails[at].update(bin, versionOfBin(latest, bin))),
    );
  }

  return {
    element: card("Bins", [range, newer, older, closed], gallery, emptyMessage),
    /** @param {Item} item */
    reveal: (item) => open(item.bin).select(item.index),
    /** @param {PackingSession} latest */
    update(latest) {
      return Promise.all([showPage(latest), opened?.dialog.open && opened.viewer.update(latest)]);
    },
  };
}

/** @param {string} path the session's path @param {() => void} onclick */
function thumbnail(path, onclick) {
  const image = picture();
  image.element.ariaHidden = "true";
  const caption = h("span", "caption");
  return {
    element: h(
      "button",
      { type: "button", className: "thumbnail", onclick },
      image.element,
      caption,
    ),
    /** @param {Bin} latest @param {unknown} version changes whenever the bin's items do */
    update({ bin, items, fill, closed, group }, version) {
      const facts = `${format.count(items, "item")} · ${format.percent(fill)}`;
      const heading = h(
        "span",
        "heading",
        h("strong", {}, `Bin ${bin}`),
        group != null && h("span", "group", group),
        closed && badge("closed"),
      );
      patch(caption, heading, " ", h("span", {}, facts));
      return image.load(`${path}/bins/${bin}/picture.svg`, {}, version);
    },
  };
}
