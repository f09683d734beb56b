// Keeping a view up to date.
//
// An event only says that the view is stale. The view is then read again, a few times a second at
// most, so the page does the same work at ten events a second as at ten thousand.

import { hasStatus, messageOf, request, sessionPath } from "./api.js";
import { byId } from "./dom.js";

/** @import { Session } from "../types.d.ts" */

const LEAST_PAUSE_MS = 200;
const RETRY_MS = 1000;
/** The server sends a comment on a quiet stream, so a silence this long is a dead connection. */
const SILENCE_MS = 15_000;
const ONLY_COMMENTS = /^(:\n\n)+$/;

/** @param {number} ms */
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Shows in the header whether the view is current. @param {unknown} [error] why it is not */
export function showConnection(error) {
  const badge = byId("connection");
  const words = error === undefined ? "Live" : "Reconnecting…";
  if (badge.textContent !== words) badge.textContent = words;
  badge.classList.toggle("lost", error !== undefined);
  badge.title = error === undefined ? "" : messageOf(error);
  if (hasStatus(error, 401)) dispatchEvent(new Event("unauthorized"));
}

/**
 * Runs `read` now, and again whenever the returned function is called. Runs never overlap, and none
 * starts in a hidden tab. Each is followed by a pause as long as itself. A failed run is repeated.
 * @param {() => Promise<unknown>} read @param {AbortSignal} signal ends it
 */
export function refresher(read, signal) {
  let stale = false;
  let running = false;

  async function run() {
    running = true;
    while (stale && !signal.aborted && !document.hidden) {
      stale = false;
      const began = performance.now();
      try {
        await read();
        if (!signal.aborted) showConnection();
        await sleep(Math.max(LEAST_PAUSE_MS, performance.now() - began));
      } catch (error) {
        if (!signal.aborted) showConnection(error);
        stale = true;
        await sleep(RETRY_MS);
      }
    }
    running = false;
  }

  function refresh() {
    stale = true;
    if (!running) void run();
  }

  document.addEventListener("visibilitychange", refresh, { signal });
  addEventListener("resize", refresh, { signal });
  queueMicrotask(refresh);
  return refresh;
}

/**
 * Returns a function that reads again only when it is given another key.
 * @template Key, Value
 * @param {(key: Key) => Promise<Value>} read
 * @returns {(key: Key) => Promise<Value>}
 */
export function cached(read) {
  /** @type {{key: string, value: Value} | undefined} */
  let last;
  return async (key) => {
    const wanted = JSON.stringify(key);
    if (last?.key !== wanted) last = { key: wanted, value: await read(key) };
    return last.value;
  };
}

/** @param {number} ms @param {() => void} action @param {AbortSignal} signal ends it */
export function every(ms, action, signal) {
  const timer = setInterval(action, ms);
  signal.addEventListener("abort", () => clearInterval(timer));
}

/**
 * Returns a function that opens the session's event stream unless it is open. `changed` is called
 * on each event, and a moment after the stream breaks, so that the view is read and followed again.
 * @param {() => void} changed @param {AbortSignal} signal ends it
 * @returns {(session: Session) => void}
 */
export function follower(changed, signal) {
  let following = false;
  return (session) => {
    if (following) return;
    following = true;
    void listen(session, changed, signal)
      .catch(() => sleep(RETRY_MS))
      .then(() => {
        following = false;
        changed();
      });
  };
}

/** @param {Session} session @param {() => void} changed @param {AbortSignal} outer */
async function listen({ id, last_event, incarnation }, changed, outer) {
  const stream = new AbortController();
  const stop = () => stream.abort();
  const { signal } = stream;
  if (outer.aborted || document.hidden) return;
  outer.addEventListener("abort", stop, { signal });
  // A browser has six connections to a server for all its tabs, so a hidden tab closes its stream.
  document.addEventListener("visibilitychange", stop, { signal });
  let silence = setTimeout(stop, SILENCE_MS);
  try {
    const query = { after: last_event, incarnation };
    const { body } = await request(`${sessionPath(id)}/events`, { query, signal });
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    while (reader) {
      const { done, value } = await reader.read();
      if (done) return;
      clearTimeout(silence);
      silence = setTimeout(stop, SILENCE_MS);
      if (!ONLY_COMMENTS.test(value)) changed();
    }
  } finally {
    clearTimeout(silence);
    stop();
  }
}
