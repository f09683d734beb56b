-- The bookings that a job had before recent outages, as JSON: [[outage, start_ms, areas], ...].
ALTER TABLE jobs ADD former_bookings TEXT;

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

-- How long a session keeps its history, or NULL for ever.
ALTER TABLE progress ADD keep_for_ms INTEGER;

-- What has been deleted from a session's history, in so many transactions. No event after last_event
-- is deleted, and events counts those that were in the tables events and moves.
CREATE TABLE pruned (
    session    INTEGER PRIMARY KEY,
    steps      INTEGER NOT NULL DEFAULT 0,
    last_event INTEGER NOT NULL DEFAULT 0,
    events     INTEGER NOT NULL DEFAULT 0,
    jobs       INTEGER NOT NULL DEFAULT 0,
    outages    INTEGER NOT NULL DEFAULT 0,
    -- Every bin that was closed by this event or an earlier one counts as deleted.
    bins_until INTEGER NOT NULL DEFAULT 0
) STRICT;

-- events gets a rowid, so that the long new rows of all sessions share the last pages of the table.
-- An event is deleted with its job or its outage. Any other event of a mesh goes by its time.
ALTER TABLE events RENAME TO old_events;
CREATE TABLE events (
    session INTEGER NOT NULL,
    number  INTEGER NOT NULL,
    kind    TEXT NOT NULL,
    data    TEXT NOT NULL,
    job     INTEGER,
    outage  INTEGER,
    at_ms   INTEGER,
    PRIMARY KEY (session, number)
) STRICT;

-- The stored events of jobs gain first_promised_start, requeue and attempt. No label can match, since
-- its value is text.
INSERT INTO events
SELECT session, number, kind,
    replace(replace(data, ',"movable":true', added || ',"movable":true'), ',"movable":false', added || ',"movable":false'),
    job,
    CASE WHEN kind LIKE 'outage.%' THEN data ->> '$.outage.index' END,
    CASE WHEN kind IN ('clock.set', 'session.changed') THEN CAST(round((data ->> '$.at') * 1000) AS INTEGER) END
FROM (
    SELECT *, coalesce((
        SELECT ',"requeue":0,"attempt":1,"first_promised_start":'
            || rtrim(rtrim(printf('%d.%03d', ms / 1000, ms % 1000), '0'), '.')
        FROM (SELECT session, job, first_start_ms + first_slack_ms AS ms FROM jobs) AS promise
        WHERE (promise.session, promise.job) = (old_events.session, old_events.job)
    ), '') AS added
    FROM old_events
);
DROP TABLE old_events;

CREATE INDEX events_by_job ON events (session, job, number) WHERE job IS NOT NULL;
CREATE INDEX events_by_outage ON events (session, outage, number) WHERE outage IS NOT NULL;
CREATE INDEX events_by_time ON events (session, at_ms, number) WHERE at_ms IS NOT NULL;
-- In a packing these events lie between the placements, and shift their numbers.
CREATE INDEX events_of_settings ON events (session, kind, number) WHERE kind = 'session.changed';

-- Runs of consecutive job.moved events, without what the table jobs says of each job.
CREATE TABLE moves (
    session     INTEGER NOT NULL,
    last_event  INTEGER NOT NULL,
    first_event INTEGER NOT NULL,
    lowest_job  INTEGER NOT NULL,
    highest_job INTEGER NOT NULL,
    at_ms       INTEGER NOT NULL,
    moved_by    TEXT,
    moves       TEXT NOT NULL,
    PRIMARY KEY (session, last_event)
) STRICT, WITHOUT ROWID;

-- A packing turns dynamic with its first removal, closing, group or given place. Only then are
-- these three set. Its first early_items stay in placements, and those below copied_items are in
-- items too. All its later events are in events.
ALTER TABLE progress ADD early_items INTEGER;
ALTER TABLE progress ADD copied_items INTEGER;
ALTER TABLE progress ADD placed_items INTEGER;
ALTER TABLE sessions ADD max_open_bins INTEGER;
-- In grid steps. A strip without side_y is a roll.
ALTER TABLE sessions ADD edge_trim INTEGER NOT NULL DEFAULT 0;

-- The items of a dynamic packing. The first columns are those of placements.
CREATE TABLE items (
    session        INTEGER NOT NULL,
    item           INTEGER NOT NULL,
    id             TEXT,
    bin            INTEGER NOT NULL,
    x              INTEGER NOT NULL,
    y              INTEGER,
    z              INTEGER,
    size_x         INTEGER NOT NULL,
    size_y         INTEGER,
    size_z         INTEGER,
    turn           TEXT,
    rotate         TEXT,
    weight         INTEGER,
    placed_by      TEXT NOT NULL,
    sent_by        TEXT,
    stock          INTEGER,
    max_load       INTEGER,
    item_group     TEXT,
    is_place_given INTEGER NOT NULL,
    -- The bin that was closed for this item, under max_open_bins.
    closed_bin     INTEGER,
    placed_event   INTEGER NOT NULL,
    removed_event  INTEGER,
    -- When the item was removed, or else when its bin was closed. Null in an open bin.
    left_at_ms     INTEGER,
    PRIMARY KEY (session, item)
) STRICT, WITHOUT ROWID;
CREATE INDEX items_in_open_bins ON items (session, item) WHERE left_at_ms IS NULL;
CREATE INDEX items_in_closed_bins ON items (session, item) WHERE left_at_ms IS NOT NULL AND removed_event IS NULL;
CREATE INDEX items_by_closed_bin ON items (session, bin, item) WHERE left_at_ms IS NOT NULL AND removed_event IS NULL;
CREATE INDEX departed_items_by_id ON items (session, id, item) WHERE left_at_ms IS NOT NULL AND id IS NOT NULL;
CREATE INDEX items_by_departure ON items (session, left_at_ms) WHERE left_at_ms IS NOT NULL;

-- The bins that were emptied or closed. Only a closed bin's sums are kept up to date. volume and
-- weight are decimal digits, because they can exceed 64 bits.
CREATE TABLE bins (
    session       INTEGER NOT NULL,
    bin           INTEGER NOT NULL,
    stock         INTEGER,
    item_group    TEXT,
    items         INTEGER NOT NULL,
    volume        TEXT NOT NULL,
    weighed_items INTEGER NOT NULL,
    weight        TEXT NOT NULL,
    closed_event  INTEGER,
    closed_at_ms  INTEGER,
    PRIMARY KEY (session, bin)
) STRICT, WITHOUT ROWID;
CREATE INDEX open_bins ON bins (session, bin) WHERE closed_at_ms IS NULL;
CREATE INDEX bins_by_closing ON bins (session, closed_at_ms) WHERE closed_at_ms IS NOT NULL;

-- The packer's sums over all closed bins, including those that have been deleted.
CREATE TABLE closed_totals (
    session INTEGER PRIMARY KEY,
    totals  TEXT NOT NULL
) STRICT;

-- A dynamic packing's stats after evenly spaced numbers of items.
CREATE TABLE history_points (
    session     INTEGER NOT NULL,
    point       INTEGER NOT NULL,
    items       INTEGER NOT NULL,
    used        INTEGER NOT NULL,
    cost        INTEGER,
    lower_bound INTEGER NOT NULL,
    PRIMARY KEY (session, point)
) STRICT, WITHOUT ROWID;

-- The hosts of a mesh that was given as hosts, as a JSON array with an entry for each row: null, or
-- [name, processors, resources]. Amounts of resources are thousandths, here and in jobs. The sides
-- of such a mesh in sessions are those that it was created with, and are not used.
CREATE TABLE host_lists (
    session    INTEGER PRIMARY KEY,
    host_count INTEGER NOT NULL,
    processors INTEGER NOT NULL,
    hosts      TEXT NOT NULL
) STRICT;
ALTER TABLE meshes ADD host_timeout_ms INTEGER NOT NULL DEFAULT 60000;
-- The processor time by which the capacity so far differs from that of today's hosts.
ALTER TABLE meshes ADD capacity_offset_ms REAL NOT NULL DEFAULT 0;
ALTER TABLE outages ADD host TEXT;

-- On hosts, more_areas and all other lists of areas hold a job's parts instead:
-- [[host, row, [[first processor, end], ...]], ...].
ALTER TABLE jobs ADD first_held INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD asked_parts INTEGER;
ALTER TABLE jobs ADD resources TEXT;
ALTER TABLE jobs ADD only_hosts TEXT;
ALTER TABLE jobs ADD requeue INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD command_digest TEXT;
ALTER TABLE jobs ADD takes_whole_hosts INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD attempt INTEGER NOT NULL DEFAULT 1;
-- In JSON: [stage, [[part, digest of the key, process, finished], ...]].
ALTER TABLE jobs ADD launch TEXT;

-- The commands of jobs, in JSON. No other table holds any of their text.
CREATE TABLE commands (
    session INTEGER NOT NULL,
    job     INTEGER NOT NULL,
    command TEXT NOT NULL,
    PRIMARY KEY (session, job)
) STRICT;

-- The leases of launchers. A new lease takes the number of one that has ended. A heartbeat does not
-- change last_seen_ms.
CREATE TABLE leases (
    session       INTEGER NOT NULL,
    lease         INTEGER NOT NULL,
    lease_key     TEXT NOT NULL,
    process       TEXT NOT NULL,
    host          TEXT,
    owner         TEXT,
    needs_command INTEGER NOT NULL,
    state         TEXT NOT NULL,
    timeout_ms    INTEGER NOT NULL,
    last_seen_ms  INTEGER NOT NULL,
    PRIMARY KEY (session, lease)
) STRICT, WITHOUT ROWID;
CREATE INDEX live_leases ON leases (session, timeout_ms, state) WHERE state <> 'ended';

-- The shares of a mesh that has had any, as a JSON object.
CREATE TABLE share_lists (
    session INTEGER PRIMARY KEY,
    shares  TEXT NOT NULL
) STRICT;
ALTER TABLE meshes ADD eviction_notice_ms INTEGER NOT NULL DEFAULT 30000;
ALTER TABLE meshes ADD preemptible INTEGER NOT NULL DEFAULT 0;
-- The owners for whom the outage reserves its processors, as a JSON array.
ALTER TABLE outages ADD owners TEXT;

-- How many processors the job's areas have.
ALTER TABLE jobs ADD processors INTEGER NOT NULL DEFAULT 0;
UPDATE jobs SET processors = CASE WHEN scattered THEN asked_processors ELSE size_x * size_y * size_z END;
ALTER TABLE jobs ADD share INTEGER;
ALTER TABLE jobs ADD preemptible INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD overrun INTEGER NOT NULL DEFAULT 0;
-- A borrower's state, areas and times are those of its run. This JSON object holds its loan and its
-- reservation, its evictions, and the loan that the answer to its submit showed.
ALTER TABLE jobs ADD borrowing TEXT;
ALTER TABLE jobs ADD borrowed_since_ms INTEGER;
-- task is null unless the job is in an array, and so is array_facts, a JSON object. Only that of task
-- 0 counts the states of all tasks. Task 0 also has their command, and is deleted last.
ALTER TABLE jobs ADD task INTEGER;
ALTER TABLE jobs ADD array_facts TEXT;
CREATE INDEX first_tasks ON jobs (session, task, job) WHERE task = 0;
-- In JSON: [[first task, count, must finish], ...].
ALTER TABLE jobs ADD after_arrays TEXT;

-- In the tables below, owner is empty for the jobs that have none.

-- Runs that were lost (kind 1), and loans that are over (kind 2). A job's last run is in jobs.
CREATE TABLE spans (
    session    INTEGER NOT NULL,
    job        INTEGER NOT NULL,
    start_ms   INTEGER NOT NULL,
    kind       INTEGER NOT NULL,
    end_ms     INTEGER NOT NULL,
    owner      TEXT NOT NULL,
    processors INTEGER NOT NULL,
    PRIMARY KEY (session, job, start_ms, kind)
) STRICT, WITHOUT ROWID;

-- The last runs (kind 0) and the spans of deleted jobs. Each counts only in the hour of its start and,
-- negated, in the hour of its end. offset_ms sums processors times the time since the hour began.
CREATE TABLE usage_hours (
    session        INTEGER NOT NULL,
    hour           INTEGER NOT NULL,
    owner          TEXT NOT NULL,
    kind           INTEGER NOT NULL,
    processors     INTEGER NOT NULL,
    offset_ms      REAL NOT NULL,
    starts         INTEGER NOT NULL,
    ends           INTEGER NOT NULL,
    start_waits_ms REAL NOT NULL,
    end_waits_ms   REAL NOT NULL,
    PRIMARY KEY (session, hour, owner, kind)
) STRICT, WITHOUT ROWID;

-- What each owner has used lately, which decides who may borrow first.
CREATE TABLE recent_use (
    session INTEGER NOT NULL,
    owner   TEXT NOT NULL,
    day     INTEGER NOT NULL,
    amount  INTEGER NOT NULL,
    PRIMARY KEY (session, owner)
) STRICT, WITHOUT ROWID;
