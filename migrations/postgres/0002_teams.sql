-- Older replicas may be running. This waits for their writes under way, and holds back the rest
-- until the triggers below refuse them. Every later migration must begin the same way.
LOCK TABLE service, sessions, progress, meshes, deleted_sessions;

CREATE FUNCTION refuse_older_replica() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    declared TEXT := nullif(current_setting('packline.schema', true), '');
    -- The replicas of schema 1 do not declare it, and are known by their application_name.
    written BIGINT := coalesce(declared, '1');
    stored BIGINT := (SELECT max(version) FROM packline_migrations);
BEGIN
    IF written < stored AND (declared IS NOT NULL OR current_setting('application_name') = 'packline') THEN
        RAISE object_not_in_prerequisite_state USING MESSAGE = format(
            'a newer Packline has migrated the database to schema %s, and this replica writes %s: upgrade it',
            stored, written);
    END IF;
    RETURN NULL;
END
$$;

-- Every write goes through one of these tables.
CREATE TRIGGER older_replica BEFORE UPDATE ON service EXECUTE FUNCTION refuse_older_replica();
CREATE TRIGGER older_replica BEFORE DELETE ON sessions EXECUTE FUNCTION refuse_older_replica();
CREATE TRIGGER older_replica BEFORE UPDATE ON progress EXECUTE FUNCTION refuse_older_replica();
CREATE TRIGGER older_replica BEFORE UPDATE ON meshes EXECUTE FUNCTION refuse_older_replica();
CREATE TRIGGER older_replica BEFORE DELETE ON deleted_sessions EXECUTE FUNCTION refuse_older_replica();

-- When the database was last found to have lost commits, in Unix microseconds, or 0. The API shows
-- a session's incarnation with this added.
ALTER TABLE service ADD rewound_at_us BIGINT NOT NULL DEFAULT 0;
-- Where the data was when it was last served. If it is elsewhere now, it was restored.
ALTER TABLE service ADD home TEXT;

-- A random number for each copy of a session in memory, here that of the copy that wrote last_event.
ALTER TABLE progress ADD writer BIGINT NOT NULL DEFAULT floor(random() * 2 ^ 53);

-- Which copy wrote a session's events, from first_event until the next row's.
CREATE TABLE writers (
    session     BIGINT NOT NULL,
    first_event BIGINT NOT NULL,
    writer      BIGINT NOT NULL,
    PRIMARY KEY (session, first_event)
);
INSERT INTO writers SELECT session, 0, writer FROM progress;

-- Named tokens. A row is never changed.
CREATE TABLE tokens (
    name          TEXT COLLATE "C" PRIMARY KEY,
    -- The SHA-256 of the secret, in hex.
    digest        TEXT NOT NULL,
    role          TEXT NOT NULL,
    -- Separated by spaces. A * stands for any characters.
    sessions      TEXT NOT NULL,
    max_priority  BIGINT NOT NULL,
    created_at_ms BIGINT NOT NULL,
    -- Random. A server learns from their sum whether any token has come or gone.
    tag           BIGINT NOT NULL
);

-- The name of the token that sent an item, or deleted a session.
ALTER TABLE placements ADD sent_by TEXT;
ALTER TABLE deleted_sessions ADD deleted_by TEXT;
ALTER TABLE deleted_sessions ADD deleted_at_ms BIGINT NOT NULL DEFAULT 0;

ALTER TABLE sessions ADD guillotine BOOLEAN NOT NULL DEFAULT false;
-- A JSON array of sizes in grid steps, with their ids, counts and costs. Costs are in steps of ten
-- to the power cost_exponent, as are then the cost and the lower bound in progress.
ALTER TABLE sessions ADD stock TEXT;
ALTER TABLE sessions ADD cost_exponent INTEGER;
ALTER TABLE progress ADD cost BIGINT;
-- The position in that array of the size of the item's bin.
ALTER TABLE placements ADD stock INTEGER;
ALTER TABLE placements ADD max_load BIGINT;

-- Which sides of a mesh are rings.
ALTER TABLE sessions ADD wrap_x BOOLEAN NOT NULL DEFAULT false;
ALTER TABLE sessions ADD wrap_y BOOLEAN NOT NULL DEFAULT false;
ALTER TABLE sessions ADD wrap_z BOOLEAN NOT NULL DEFAULT false;
ALTER TABLE sessions ADD scattered BOOLEAN NOT NULL DEFAULT false;

ALTER TABLE meshes ADD held BIGINT NOT NULL DEFAULT 0;
-- The settings that can change.
ALTER TABLE meshes ADD slack_ms BIGINT NOT NULL DEFAULT 0;
ALTER TABLE meshes ADD on_expiry TEXT NOT NULL DEFAULT 'finish';
ALTER TABLE meshes ADD max_duration_ms BIGINT;
ALTER TABLE meshes ADD max_processors BIGINT;
ALTER TABLE meshes ADD max_waiting_per_owner BIGINT;
ALTER TABLE meshes ADD max_processors_per_owner BIGINT;

-- An axis that a mesh does not use has position 0 and size 1. A held job keeps the place and the
-- times that it lost.
ALTER TABLE jobs ADD z BIGINT NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD size_z BIGINT NOT NULL DEFAULT 1;
-- A scattered job's areas after the first, in JSON: [[[x, y, z], [size_x, size_y, size_z]], ...].
ALTER TABLE jobs ADD more_areas TEXT;
ALTER TABLE jobs ADD outcome TEXT;
ALTER TABLE jobs ADD exit_code BIGINT;
ALTER TABLE jobs ADD message TEXT;
-- More of the request. labels is a JSON object, and after_jobs and after_any_jobs are JSON arrays.
ALTER TABLE jobs ADD asked_size_z BIGINT NOT NULL DEFAULT 1;
ALTER TABLE jobs ADD scattered BOOLEAN NOT NULL DEFAULT false;
ALTER TABLE jobs ADD owner TEXT;
ALTER TABLE jobs ADD labels TEXT;
ALTER TABLE jobs ADD after_jobs TEXT;
ALTER TABLE jobs ADD after_any_jobs TEXT;
ALTER TABLE jobs ADD priority BIGINT NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD forced BOOLEAN NOT NULL DEFAULT false;
-- The mesh's settings as they were at the submit.
ALTER TABLE jobs ADD on_expiry TEXT NOT NULL DEFAULT 'finish';
ALTER TABLE jobs ADD max_duration_ms BIGINT;
ALTER TABLE jobs ADD max_processors_per_owner BIGINT;
-- More of the first answer.
ALTER TABLE jobs ADD first_z BIGINT NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD first_size_z BIGINT NOT NULL DEFAULT 1;
ALTER TABLE jobs ADD first_more_areas TEXT;
-- How much later than first_start_ms it was promised.
ALTER TABLE jobs ADD first_slack_ms BIGINT NOT NULL DEFAULT 0;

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
    session BIGINT NOT NULL,
    job     BIGINT NOT NULL,
    number  BIGINT NOT NULL,
    tag     TEXT COLLATE "C" NOT NULL,
    PRIMARY KEY (session, job, number)
);
CREATE INDEX job_tags_by_tag ON job_tags (session, tag, job);

-- For a search, which reads every row: ids and owners with A to Z in lower case, or '' for none.
CREATE TABLE job_names (
    session BIGINT NOT NULL,
    job     BIGINT NOT NULL,
    id      TEXT COLLATE "C" NOT NULL,
    owner   TEXT COLLATE "C" NOT NULL,
    PRIMARY KEY (session, job)
);
INSERT INTO job_names SELECT session, job, lower(id COLLATE "C"), '' FROM jobs WHERE id IS NOT NULL;

-- The job that an event is about.
ALTER TABLE events ADD job BIGINT;
UPDATE events SET job = (data::json -> 'job' ->> 'index')::BIGINT WHERE kind LIKE 'job.%';
CREATE INDEX events_by_job ON events (session, job, number) WHERE job IS NOT NULL;

ALTER TABLE outages ADD z BIGINT NOT NULL DEFAULT 0;
ALTER TABLE outages ADD size_z BIGINT NOT NULL DEFAULT 1;
ALTER TABLE outages ADD mode TEXT NOT NULL DEFAULT 'plain';
ALTER TABLE outages ADD reason TEXT;
ALTER TABLE outages ADD removed BOOLEAN NOT NULL DEFAULT false;
UPDATE outages SET removed = true WHERE (session, outage) IN (
    SELECT session, (data::json -> 'outage' ->> 'index')::BIGINT FROM events WHERE kind = 'outage.removed'
);
-- Schema 1 shows that an outage was forced only by what it did to jobs.
UPDATE outages SET mode = 'force' WHERE (session, outage) IN (
    SELECT added.session, (added.data::json -> 'outage' ->> 'index')::BIGINT
    FROM events AS added
    JOIN events AS effect ON effect.session = added.session AND effect.number = added.number + 1
    WHERE added.kind = 'outage.added'
        AND effect.kind IN ('job.rebooked', 'job.cut-short', 'job.failed')
        AND effect.data::json ->> 'at' = added.data::json ->> 'at'
);
