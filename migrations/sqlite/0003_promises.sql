-- The bookings that a job had before recent outages, as JSON: [[outage, start_ms, areas], ...].
ALTER TABLE jobs ADD former_bookings TEXT;

-- The stored events of jobs gain first_promised_start. No label can match, since its value is text.
UPDATE events SET data = replace(
    replace(data, ',"movable":true', promise.field || ',"movable":true'),
    ',"movable":false', promise.field || ',"movable":false'
)
FROM (
    SELECT session, job, ',"first_promised_start":' || rtrim(rtrim(printf('%d.%03d', ms / 1000, ms % 1000), '0'), '.') AS field
    FROM (SELECT session, job, first_start_ms + first_slack_ms AS ms FROM jobs) AS first_promises
) AS promise
WHERE (events.session, events.job) = (promise.session, promise.job);

-- Random, in hex. With the retry_key of the request that created the token, it gives the secret.
ALTER TABLE tokens ADD salt TEXT;

-- The retry_key with which an item or a job was sent. entry is its index, and event the last event of
-- that request.
CREATE TABLE retry_keys (
    session   INTEGER NOT NULL,
    event     INTEGER NOT NULL,
    retry_key TEXT NOT NULL,
    entry     INTEGER NOT NULL,
    PRIMARY KEY (session, event)
) STRICT, WITHOUT ROWID;

-- recent_placements gets the constraints of sorted_placements. It keeps its rowid, so that new rows
-- still go at its end.
INSERT OR REPLACE INTO sorted_placements SELECT * FROM recent_placements;
DROP TABLE recent_placements;
CREATE TABLE recent_placements (
    session   INTEGER NOT NULL,
    item      INTEGER NOT NULL,
    id        TEXT,
    bin       INTEGER NOT NULL,
    x         INTEGER NOT NULL,
    y         INTEGER,
    z         INTEGER,
    size_x    INTEGER NOT NULL,
    size_y    INTEGER,
    size_z    INTEGER,
    turn      TEXT,
    rotate    TEXT,
    weight    INTEGER,
    placed_by TEXT NOT NULL,
    sent_by   TEXT,
    stock     INTEGER,
    max_load  INTEGER,
    PRIMARY KEY (session, item)
) STRICT;

-- A recent row may not have the key of a sorted row either. The insert then fails on that primary key.
CREATE TRIGGER recent_placement_is_new BEFORE INSERT ON recent_placements
WHEN EXISTS (SELECT 1 FROM sorted_placements WHERE session = new.session AND item = new.item)
BEGIN
    INSERT INTO sorted_placements SELECT * FROM sorted_placements WHERE session = new.session AND item = new.item;
END;
