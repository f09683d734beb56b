// The page's addresses: `#/`, `#/pack`, `#/sessions/ID` and `#/sessions/ID/jobs/INDEX`. Searches and
// filters follow a `?`, so that they survive Back and a reload, and can be sent to a colleague.

import { visitId } from "./visit.js";

/** This is the longest that an id or an owner can be. */
export const MAX_FILTER_LENGTH = 255;

export const LIST_ADDRESS = "#/pack";

/** The session, the job and the filters that the address names. */
export function currentAddress() {
  const [path, ...query] = location.hash.split("?");
  const [, session, job] = /^#\/sessions\/(\w[\w.-]*)(?:\/jobs\/(\d{1,15}))?$/.exec(path) ?? [];
  const filters = new URLSearchParams(query.join("?"));
  return { session: session ?? null, job: job ? Number(job) : null, filters };
}

/** @param {string | null} session @param {number | null} job @param {URLSearchParams} filters */
function composeAddress(session, job, filters) {
  const path = session === null ? "" : `sessions/${session}${job === null ? "" : `/jobs/${job}`}`;
  return `#/${path}${filters.size > 0 ? `?${filters}` : ""}`;
}

/**
 * Returns the address of a session or a job. Within the current session, the filters are kept.
 * @param {string} session @param {number | null} [job]
 */
export function addressOf(session, job = null) {
  const shown = currentAddress();
  return composeAddress(
    session,
    job,
    shown.session === session ? shown.filters : new URLSearchParams(),
  );
}

/**
 * Returns the address at which the list of jobs shows one array's tasks or, for null, all jobs.
 * @param {string} session @param {number | null} first the index of the array's first task
 */
export function addressOfArray(session, first) {
  const { job, filters } = currentAddress();
  if (first === null) filters.delete("array");
  else filters.set("array", String(first));
  return composeAddress(session, job, filters);
}

/**
 * Returns a filter's value, or "". U+0000 is removed, because the server refuses it.
 * @param {string} name
 */
export const filterValue = (name) =>
  (currentAddress().filters.get(name) ?? "").replaceAll("\0", "").slice(0, MAX_FILTER_LENGTH);

/**
 * Sets a filter without adding a history entry, so that Back does not undo a search letter by
 * letter.
 * @param {string} name @param {string} value
 */
export function setFilter(name, value) {
  const { session, job, filters } = currentAddress();
  if (value === "") filters.delete(name);
  else filters.set(name, value);
  history.replaceState(history.state, "", composeAddress(session, job, filters));
}

/**
 * Removes the visit's id from this history entry, so that the entry still works after the next
 * sign-in.
 */
export const releaseAddress = () => history.replaceState(null, "");

export const clearAddress = () => history.replaceState(null, "", "#/");

/**
 * Marks this history entry with the id of the current visit, which lasts from sign-in to sign-out.
 * A page cannot delete entries, so an entry of an earlier visit is cleared when Back or Forward
 * reaches it.
 */
export function claimAddress() {
  const markedVisit = history.state?.visit ?? null;
  if (markedVisit !== null && markedVisit !== visitId()) clearAddress();
  history.replaceState({ visit: visitId() }, "");
}
