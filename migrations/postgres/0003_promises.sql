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
