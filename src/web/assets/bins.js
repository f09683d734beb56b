// The pictures of a packing session: a gallery of bins, or the strip.

import { getPage, sessionPath } from "./api.js";
import { binViewer } from "./bin-viewer.js";
import { createDialog, openDialog } from "./dialog.js";
import { h, keyedChildren, patch } from "./dom.js";
import * as format from "./format.js";
import { picture } from "./picture.js";
import { button, card } from "./widgets.js";

/** @import { Bin, Item, PackingSession, Page } from "../types.d.ts" */

const PAGE_SIZE = 12;

/** @param {PackingSession} session @param {() => void} refresh */
export function stripCard(session, refresh) {
  const viewer = binViewer(session, 0, refresh);
  const element = card("Strip", [], viewer.element);
  return {
    element,
    update: viewer.update,
    /** @param {Item} item */
    reveal(item) {
      viewer.rewindTo(item.index);
      viewer.select(item.index);
      element.scrollIntoView({ block: "nearest" });
    },
  };
}

/** The bins, newest first. @param {PackingSession} session @param {() => void} refresh */
export function binGallery(session, refresh) {
  const path = sessionPath(session.id);
  let used = 0;
  /**
   * One more than the newest bin on this page, or null if the page follows the newest bins.
   * @type {number | null}
   */
  let end = null;
  /** @type {{dialog: HTMLDialogElement, viewer: ReturnType<typeof binViewer>} | undefined} */
  let opened;

  /** @param {number} bins */
  function movePage(bins) {
    const wanted = (end ?? used) + bins;
    end = wanted >= used ? null : Math.max(wanted, 1);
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

  const range = h("span", "muted");
  const newer = button("Newer", () => movePage(PAGE_SIZE), "small");
  const older = button("Older", () => movePage(-PAGE_SIZE), "small");
  const gallery = h("div", `gallery sides-${session.container.length}`);
  const emptyMessage = h("p", "empty", "The first item opens the first bin.");
  const thumbnailsFor = keyedChildren(gallery, (/** @type {number} */ bin) =>
    thumbnail(path, () => open(bin)),
  );

  async function showPage() {
    const first = Math.max((end ?? used) - PAGE_SIZE, 0);
    const limit = Math.max((end ?? used) - first, 1);
    /** @type {Page<Bin>} */
    const { data } = await getPage(`${path}/bins`, { after: first > 0 ? first - 1 : null }, limit);
    const bins = data.reverse();
    emptyMessage.hidden = bins.length > 0;
    newer.hidden = older.hidden = range.hidden = used <= PAGE_SIZE;
    newer.disabled = end === null;
    older.disabled = first === 0;
    patch(range, `${format.number(first + limit - 1)} to ${format.number(first)}`);
    const thumbnails = thumbnailsFor(bins.map(({ bin }) => bin));
    await Promise.all(thumbnails.map((part, at) => part.update(bins[at])));
  }

  return {
    element: card("Bins", [range, newer, older], gallery, emptyMessage),
    /** @param {Item} item */
    reveal: (item) => open(item.bin).select(item.index),
    /** @param {PackingSession} latest */
    update(latest) {
      used = latest.stats.used;
      return Promise.all([showPage(), opened?.dialog.open && opened.viewer.update(latest)]);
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
    /** @param {Bin} bin */
    update({ bin, items, fill }) {
      const facts = `${format.count(items, "item")} · ${format.percent(fill)}`;
      patch(caption, h("strong", {}, `Bin ${bin}`), " ", h("span", {}, facts));
      return image.load(`${path}/bins/${bin}/picture.svg`, {}, items);
    },
  };
}
