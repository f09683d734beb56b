// Keeping a view up to date.
//
// An event only says that the view is stale. The view is then read again, a few times a second at
// most, so the page does the same work at ten events a second as at ten thousand.

import { messageOf, Problem, request, sessionPath, sleep } from "./api.js";
import { forgetReader, reportOutdated, reportCurrent, reportNoChanges } from "./connection.js";
import * as format from "./format.js";

/** @import { Session } from "../types.d.ts" */

const PAUSE_MS = { least: 200, most: 2000 };
const RETRY_MS = 1000;
/**
 * The server sends a comment every 2 s, so a stream that is silent for this long counts as broken.
 */
const SILENCE_MS = 4500;
/**
 * A read that takes longer than this shows a warning. Together with `SILENCE_MS`, this means that a
 * hung server is noticed within 8 s.
 */
const SLOW_MS = 3500;
const ONLY_COMMENTS = /^(:\n\n)+$/;

/** @param {unknown} error */
const retryMs = (error) => (error instanceof Problem ? error.retryMs : RETRY_MS);

/**
 * Runs `read` now, and again whenever the returned function is called. Runs never overlap, and no
 * run starts in a hidden tab. After each run it pauses for as long as the run took. A failed run is
 * repeated.
 * @param {() => Promise<unknown>} read @param {AbortSignal} signal stops it permanently
 */
export function makeRefresher(read, signal) {
  let stale = false;
  let running = false;

  /** @param {string} reason */
  const report = (reason) => signal.aborted || reportOutdated(read, reason);

  /** Runs `read` once, and returns how long to pause afterwards. */
  async function readOnce() {
    const began = performance.now();
    const slowTimer = setTimeout(() => report("The server has not answered yet."), SLOW_MS);
    try {
      await read();
      if (!signal.aborted) reportCurrent(read);
      return Math.min(Math.max(performance.now() - began, PAUSE_MS.least), PAUSE_MS.most);
    } catch (error) {
      report(format.sentence(messageOf(error)));
      stale = true;
      return retryMs(error);
    } finally {
      clearTimeout(slowTimer);
    }
  }

  async function run() {
    running = true;
    while (stale && !signal.aborted && !document.hidden) {
      stale = false;
      await sleep(await readOnce());
    }
    running = false;
  }

  function refresh() {
    stale = true;
    if (!running) void run();
  }

  document.addEventListener("visibilitychange", refresh, { signal });
  addEventListener("resize", refresh, { signal });
  signal.addEventListener("abort", () => forgetReader(read));
  queueMicrotask(refresh);
  return refresh;
}

/**
 * Returns a function that calls `read`, and reuses the last result while the key stays the same.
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

/**
 * Returns a key for `cached` that changes with each event, and whenever history is deleted.
 * @param {Session} session
 */
export const versionOf = ({ last_event, last_deleted_event }) => [last_event, last_deleted_event];

/** @param {number} ms @param {() => void} action @param {AbortSignal} signal stops it permanently */
export function every(ms, action, signal) {
  const timer = setInterval(action, ms);
  signal.addEventListener("abort", () => clearInterval(timer));
}

/**
 * Returns a function that opens the session's event stream unless it is open. `onChange` is called
 * on each event, and when the stream breaks or is silent, so that the view is read and followed again.
 * @param {() => void} onChange @param {AbortSignal} signal stops it permanently
 * @returns {(session: Session) => void}
 */
export function makeFollower(onChange, signal) {
  let following = false;
  return async (session) => {
    if (following) return;
    following = true;
    await listen(session, onChange, signal).catch(async (error) => {
      // A stream that is refused, as when its next event was deleted, is opened again from the
      // session's newest event. Until the stream is open again, the view is kept current by
      // polling.
      const timer = setInterval(onChange, RETRY_MS);
      await sleep(retryMs(error));
      clearInterval(timer);
    });
    following = false;
    onChange();
  };
}

/** @param {Session} session @param {() => void} onChange @param {AbortSignal} outer */
async function listen({ id, last_event, incarnation }, onChange, outer) {
  const stream = new AbortController();
  const stop = () => stream.abort();
  const { signal } = stream;
  if (outer.aborted || document.hidden) return;
  outer.addEventListener("abort", stop, { signal });
  // A browser has six connections to a server for all its tabs, so a hidden tab closes its stream.
  document.addEventListener("visibilitychange", stop, { signal });
  let silenceTimer = setTimeout(stop, SILENCE_MS);
  try {
    const query = { after: last_event, incarnation };
    const { body } = await request(`${sessionPath(id)}/events`, { query, signal });
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    while (reader) {
      const { done, value } = await reader.read();
      if (done) return;
      clearTimeout(silenceTimer);
      silenceTimer = setTimeout(stop, SILENCE_MS);
      if (ONLY_COMMENTS.test(value)) reportNoChanges();
      else onChange();
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    clearTimeout(silenceTimer);
    stop();
  }
}
