// The page's addresses: `#/`, `#/sessions/ID` and `#/sessions/ID/jobs/INDEX`. Searches and filters
// follow a `?`, so that they survive Back and a reload, and can be sent to a colleague.

import { visitId } from "./visit.js";

/** No id or owner is longer. */
export const MAX_FILTER_LENGTH = 255;

/** The session, the job and the filters that the address names. */
export function addressed() {
  const [path, ...query] = location.hash.split("?");
  const [, session, job] = /^#\/sessions\/(\w[\w.-]*)(?:\/jobs\/(\d{1,15}))?$/.exec(path) ?? [];
  const filters = new URLSearchParams(query.join("?"));
  return { session: session ?? null, job: job ? Number(job) : null, filters };
}

/** @param {string | null} session @param {number | null} job @param {URLSearchParams} filters */
function compose(session, job, filters) {
  const path = session === null ? "" : `sessions/${session}${job === null ? "" : `/jobs/${job}`}`;
  return `#/${path}${filters.size > 0 ? `?${filters}` : ""}`;
}

/** An address within the session that is shown keeps its filters. @param {string} session @param {number | null} [job] */
export function addressOf(session, job = null) {
  const shown = addressed();
  return compose(session, job, shown.session === session ? shown.filters : new URLSearchParams());
}

/** A filter's value, or "". The server takes no U+0000. @param {string} name */
export const filterValue = (name) =>
  (addressed().filters.get(name) ?? "").replaceAll("\0", "").slice(0, MAX_FILTER_LENGTH);

/** It adds no entry to the history, so Back does not undo a search letter by letter. @param {string} name @param {string} value */
export function setFilter(name, value) {
  const { session, job, filters } = addressed();
  if (value === "") filters.delete(name);
  else filters.set(name, value);
  history.replaceState(history.state, "", compose(session, job, filters));
}

/** Makes this entry of the history anyone's, so that it outlasts the visit. */
export const releaseAddress = () => history.replaceState(null, "");

export const clearAddress = () => history.replaceState(null, "", "#/");

/**
 * Marks this entry of the history as the visit's. A page cannot delete entries, so one that an
 * earlier visit has marked is cleared when Back or Forward reaches it.
 */
export function claimAddress() {
  const owner = history.state?.visit ?? null;
  if (owner !== null && owner !== visitId()) clearAddress();
  history.replaceState({ visit: visitId() }, "");
}
