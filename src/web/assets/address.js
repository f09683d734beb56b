// The page's addresses: `#/`, `#/sessions/ID` and `#/sessions/ID/jobs/INDEX`.

/** The session and the job that the address names. */
export function addressed() {
  const [, session, job] =
    /^#\/sessions\/(\w[\w.-]*)(?:\/jobs\/(\d{1,15}))?$/.exec(location.hash) ?? [];
  return { session: session ?? null, job: job ? Number(job) : null };
}

/** @param {string} session @param {number | null} [job] */
export const addressOf = (session, job = null) =>
  `#/sessions/${session}${job === null ? "" : `/jobs/${job}`}`;
