-- When the database was last found to have lost commits, in Unix microseconds, or 0. The API shows
-- a session's incarnation with this added.
ALTER TABLE service ADD rewound_at_us INTEGER NOT NULL DEFAULT 0;
-- 'sqlite' in the file that is served. Anything else marks a copy, which means a rewind once it is served.
ALTER TABLE service ADD home TEXT;
-- Also kept in the .lock file. If that has counted further, this file is an older copy.
ALTER TABLE service ADD starts_and_stops INTEGER NOT NULL DEFAULT 0;

-- A random number for each copy of a session in memory, here that of the copy that wrote last_event.
ALTER TABLE progress ADD writer INTEGER NOT NULL DEFAULT 0;
UPDATE progress SET writer = random() & 0x7FFFFFFFFFFFFFFF;

-- Which copy wrote a session's events, from first_event until the next row's.
CREATE TABLE writers (
    session     INTEGER NOT NULL,
    first_event INTEGER NOT NULL,
    writer      INTEGER NOT NULL,
    PRIMARY KEY (session, first_event)
) STRICT, WITHOUT ROWID;
INSERT INTO writers SELECT session, 0, writer FROM progress;

-- Named tokens. A row is never changed.
CREATE TABLE tokens (
    name          TEXT PRIMARY KEY,
    -- The SHA-256 of the secret, in hex.
    digest        TEXT NOT NULL,
    role          TEXT NOT NULL,
    -- Separated by spaces. A * stands for any characters.
    sessions      TEXT NOT NULL,
    max_priority  INTEGER NOT NULL,
    created_at_ms INTEGER NOT NULL,
    -- Random. A server learns from their sum whether any token has come or gone.
    tag           INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- The name of the token that sent an item, or deleted a session.
ALTER TABLE placements ADD sent_by TEXT;
ALTER TABLE deleted_sessions ADD deleted_by TEXT;
ALTER TABLE deleted_sessions ADD deleted_at_ms INTEGER NOT NULL DEFAULT 0;

ALTER TABLE sessions ADD guillotine INTEGER NOT NULL DEFAULT 0;
-- A JSON array of sizes in grid steps, with their ids, counts and costs. Costs are in steps of ten
-- to the power cost_exponent, as are then the cost and the lower bound in progress.
ALTER TABLE sessions ADD stock TEXT;
ALTER TABLE sessions ADD cost_exponent INTEGER;
ALTER TABLE progress ADD cost INTEGER;
-- The position in that array of the size of the item's bin.
ALTER TABLE placements ADD stock INTEGER;
ALTER TABLE placements ADD max_load INTEGER;

-- Which sides of a mesh are rings.
ALTER TABLE sessions ADD wrap_x INTEGER NOT NULL DEFAULT 0;
ALTER TABLE sessions ADD wrap_y INTEGER NOT NULL DEFAULT 0;
ALTER TABLE sessions ADD wrap_z INTEGER NOT NULL DEFAULT 0;
ALTER TABLE sessions ADD scattered INTEGER NOT NULL DEFAULT 0;

ALTER TABLE meshes ADD held INTEGER NOT NULL DEFAULT 0;
-- The settings that can change.
ALTER TABLE meshes ADD slack_ms INTEGER NOT NULL DEFAULT 0;
ALTER TABLE meshes ADD on_expiry TEXT NOT NULL DEFAULT 'finish';
ALTER TABLE meshes ADD max_duration_ms INTEGER;
ALTER TABLE meshes ADD max_processors INTEGER;
ALTER TABLE meshes ADD max_waiting_per_owner INTEGER;
ALTER TABLE meshes ADD max_processors_per_owner INTEGER;

-- An axis that a mesh does not use has position 0 and size 1. A held job keeps the place and the
-- times that it lost.
ALTER TABLE jobs ADD z INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD size_z INTEGER NOT NULL DEFAULT 1;
-- A scattered job's areas after the first, in JSON: [[[x, y, z], [size_x, size_y, size_z]], ...].
ALTER TABLE jobs ADD more_areas TEXT;
ALTER TABLE jobs ADD outcome TEXT;
ALTER TABLE jobs ADD exit_code INTEGER;
ALTER TABLE jobs ADD message TEXT;
-- More of the request. labels is a JSON object, and after_jobs and after_any_jobs are JSON arrays.
ALTER TABLE jobs ADD asked_size_z INTEGER NOT NULL DEFAULT 1;
ALTER TABLE jobs ADD scattered INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD owner TEXT;
ALTER TABLE jobs ADD labels TEXT;
ALTER TABLE jobs ADD after_jobs TEXT;
ALTER TABLE jobs ADD after_any_jobs TEXT;
ALTER TABLE jobs ADD priority INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD forced INTEGER NOT NULL DEFAULT 0;
-- The mesh's settings as they were at the submit.
ALTER TABLE jobs ADD on_expiry TEXT NOT NULL DEFAULT 'finish';
ALTER TABLE jobs ADD max_duration_ms INTEGER;
ALTER TABLE jobs ADD max_processors_per_owner INTEGER;
-- More of the first answer.
ALTER TABLE jobs ADD first_z INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD first_size_z INTEGER NOT NULL DEFAULT 1;
ALTER TABLE jobs ADD first_more_areas TEXT;
-- How much later than first_start_ms it was promised.
ALTER TABLE jobs ADD first_slack_ms INTEGER NOT NULL DEFAULT 0;

-- In schema 1 only an outage fails a job, and only a report ends one early.
UPDATE jobs SET outcome = CASE
    WHEN state = 'cancelled' THEN 'cancelled'
    WHEN state = 'failed' THEN 'outage'
    WHEN end_ms < start_ms + duration_ms THEN 'completed'
    ELSE 'expired'
END WHERE state NOT IN ('waiting', 'running');

-- Held jobs come last.
CREATE INDEX jobs_by_start
    ON jobs (session, (CASE state WHEN 'held' THEN 1000000000000000 ELSE start_ms END), job);

-- For the filters: a row for each label of a job, as key=value, and one for its owner, as =name.
CREATE TABLE job_tags (
    session INTEGER NOT NULL,
    job     INTEGER NOT NULL,
    number  INTEGER NOT NULL,
    tag     TEXT NOT NULL,
    PRIMARY KEY (session, job, number)
) STRICT, WITHOUT ROWID;
CREATE INDEX job_tags_by_tag ON job_tags (session, tag, job);

-- For a search, which reads every row: ids and owners with A to Z in lower case, or '' for none.
CREATE TABLE job_names (
    session INTEGER NOT NULL,
    job     INTEGER NOT NULL,
    id      TEXT NOT NULL,
    owner   TEXT NOT NULL,
    PRIMARY KEY (session, job)
) STRICT, WITHOUT ROWID;
INSERT INTO job_names SELECT session, job, lower(id), '' FROM jobs WHERE id IS NOT NULL;

-- The job that an event is about.
ALTER TABLE events ADD job INTEGER;
UPDATE events SET job = data ->> '$.job.index' WHERE kind LIKE 'job.%';
CREATE INDEX events_by_job ON events (session, job, number) WHERE job IS NOT NULL;

ALTER TABLE outages ADD z INTEGER NOT NULL DEFAULT 0;
ALTER TABLE outages ADD size_z INTEGER NOT NULL DEFAULT 1;
ALTER TABLE outages ADD mode TEXT NOT NULL DEFAULT 'plain';
ALTER TABLE outages ADD reason TEXT;
ALTER TABLE outages ADD removed INTEGER NOT NULL DEFAULT 0;
UPDATE outages SET removed = 1 WHERE (session, outage) IN (
    SELECT session, data ->> '$.outage.index' FROM events WHERE kind = 'outage.removed'
);
-- Schema 1 shows that an outage was forced only by what it did to jobs.
UPDATE outages SET mode = 'force' WHERE (session, outage) IN (
    SELECT added.session, added.data ->> '$.outage.index'
    FROM events AS added
    JOIN events AS effect ON effect.session = added.session AND effect.number = added.number + 1
    WHERE added.kind = 'outage.added'
        AND effect.kind IN ('job.rebooked', 'job.cut-short', 'job.failed')
        AND effect.data ->> '$.at' = added.data ->> '$.at'
);

-- A commit of many sessions appends to recent_placements, whose rows are later moved over in bulk.
-- Read the view. A new column goes into both tables.
ALTER TABLE placements RENAME TO sorted_placements;
CREATE TABLE recent_placements AS SELECT * FROM sorted_placements LIMIT 0;
CREATE VIEW placements AS SELECT * FROM sorted_placements UNION ALL SELECT * FROM recent_placements;
