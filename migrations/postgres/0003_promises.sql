-- Older replicas may be running. This waits for their writes under way, and holds back the rest
-- until the triggers refuse them.
LOCK TABLE service, sessions, progress, meshes, deleted_sessions;

-- The bookings that a job had before recent outages, as JSON: [[outage, start_ms, areas], ...].
ALTER TABLE jobs ADD former_bookings TEXT;

-- The stored events of jobs gain first_promised_start. No label can match, since its value is text.
UPDATE events SET data = replace(
    replace(data, ',"movable":true', promise.field || ',"movable":true'),
    ',"movable":false', promise.field || ',"movable":false'
)
FROM (
    SELECT session, job, ',"first_promised_start":' || rtrim(rtrim((ms * 0.001)::TEXT, '0'), '.') AS field
    FROM (SELECT session, job, first_start_ms + first_slack_ms AS ms FROM jobs) AS first_promises
) AS promise
WHERE (events.session, events.job) = (promise.session, promise.job);

-- Random, in hex. With the retry_key of the request that created the token, it gives the secret.
ALTER TABLE tokens ADD salt TEXT;

-- The retry_key with which an item or a job was sent. entry is its index, and event the last event of
-- that request.
CREATE TABLE retry_keys (
    session   BIGINT NOT NULL,
    event     BIGINT NOT NULL,
    retry_key TEXT NOT NULL,
    entry     BIGINT NOT NULL,
    PRIMARY KEY (session, event)
);

-- How long a session keeps its history, or NULL for ever.
ALTER TABLE progress ADD keep_for_ms BIGINT;

-- What has been deleted from a session's history, in so many transactions. No event after last_event
-- is deleted, and events counts those that were in the tables events and moves.
CREATE TABLE pruned (
    session    BIGINT PRIMARY KEY,
    steps      BIGINT NOT NULL DEFAULT 0,
    last_event BIGINT NOT NULL DEFAULT 0,
    events     BIGINT NOT NULL DEFAULT 0,
    jobs       BIGINT NOT NULL DEFAULT 0,
    outages    BIGINT NOT NULL DEFAULT 0
);
CREATE TRIGGER older_replica BEFORE INSERT ON pruned EXECUTE FUNCTION refuse_older_replica();

-- An event is deleted with its job or its outage. Any other event of a mesh goes by its time.
ALTER TABLE events ADD outage BIGINT;
ALTER TABLE events ADD at_ms BIGINT;
UPDATE events SET outage = (data::json -> 'outage' ->> 'index')::BIGINT WHERE kind LIKE 'outage.%';
UPDATE events SET at_ms = round((data::json ->> 'at')::NUMERIC * 1000) WHERE kind IN ('clock.set', 'session.changed');
CREATE INDEX events_by_outage ON events (session, outage) WHERE outage IS NOT NULL;
CREATE INDEX events_by_time ON events (session, at_ms) WHERE at_ms IS NOT NULL;
-- In a packing these events lie between the placements, and shift their numbers.
CREATE INDEX events_of_settings ON events (session, kind, number) WHERE kind = 'session.changed';

-- Runs of consecutive job.moved events, without what the table jobs says of each job.
CREATE TABLE moves (
    session     BIGINT NOT NULL,
    last_event  BIGINT NOT NULL,
    first_event BIGINT NOT NULL,
    lowest_job  BIGINT NOT NULL,
    highest_job BIGINT NOT NULL,
    at_ms       BIGINT NOT NULL,
    moved_by    TEXT,
    moves       TEXT NOT NULL,
    PRIMARY KEY (session, last_event)
);
