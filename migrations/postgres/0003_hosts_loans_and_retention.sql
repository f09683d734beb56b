-- Older replicas may be running. This waits for their writes under way, and holds back the rest
-- until the triggers refuse them.
LOCK TABLE service, sessions, progress, meshes, deleted_sessions;

-- The bookings that a job had before recent outages, as JSON: [[outage, start_ms, areas], ...].
ALTER TABLE jobs ADD former_bookings TEXT;

-- The stored events of jobs gain first_promised_start, requeue and attempt. No label can match, since
-- its value is text.
UPDATE events SET data = replace(
    replace(data, ',"movable":true', promise.field || ',"movable":true'),
    ',"movable":false', promise.field || ',"movable":false'
)
FROM (
    SELECT session, job, ',"requeue":0,"attempt":1,"first_promised_start":'
        || rtrim(rtrim((ms * 0.001)::TEXT, '0'), '.') AS field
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
    outages    BIGINT NOT NULL DEFAULT 0,
    -- Every bin that was closed by this event or an earlier one counts as deleted.
    bins_until BIGINT NOT NULL DEFAULT 0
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

-- A packing turns dynamic with its first removal, closing, group or given place. Only then are
-- these three set. Its first early_items stay in placements, and those below copied_items are in
-- items too. All its later events are in events.
ALTER TABLE progress ADD early_items BIGINT;
ALTER TABLE progress ADD copied_items BIGINT;
ALTER TABLE progress ADD placed_items BIGINT;
ALTER TABLE sessions ADD max_open_bins BIGINT;
-- In grid steps. A strip without side_y is a roll.
ALTER TABLE sessions ADD edge_trim BIGINT NOT NULL DEFAULT 0;

-- The items of a dynamic packing. The first columns are those of placements.
CREATE TABLE items (
    session        BIGINT NOT NULL,
    item           BIGINT NOT NULL,
    id             TEXT,
    bin            BIGINT NOT NULL,
    x              BIGINT NOT NULL,
    y              BIGINT,
    z              BIGINT,
    size_x         BIGINT NOT NULL,
    size_y         BIGINT,
    size_z         BIGINT,
    turn           TEXT,
    rotate         TEXT,
    weight         BIGINT,
    placed_by      TEXT NOT NULL,
    sent_by        TEXT,
    stock          BIGINT,
    max_load       BIGINT,
    item_group     TEXT,
    is_place_given BOOLEAN NOT NULL,
    -- The bin that was closed for this item, under max_open_bins.
    closed_bin     BIGINT,
    placed_event   BIGINT NOT NULL,
    removed_event  BIGINT,
    -- When the item was removed, or else when its bin was closed. Null in an open bin.
    left_at_ms     BIGINT,
    PRIMARY KEY (session, item)
);
CREATE INDEX items_in_open_bins ON items (session, item) WHERE left_at_ms IS NULL;
CREATE INDEX items_in_closed_bins ON items (session, item) WHERE left_at_ms IS NOT NULL AND removed_event IS NULL;
CREATE INDEX items_by_closed_bin ON items (session, bin, item) WHERE left_at_ms IS NOT NULL AND removed_event IS NULL;
CREATE INDEX departed_items_by_id ON items (session, id, item) WHERE left_at_ms IS NOT NULL AND id IS NOT NULL;
CREATE INDEX items_by_departure ON items (session, left_at_ms) WHERE left_at_ms IS NOT NULL;

-- The bins that were emptied or closed. Only a closed bin's sums are kept up to date. volume and
-- weight are decimal digits, because they can exceed 64 bits.
CREATE TABLE bins (
    session       BIGINT NOT NULL,
    bin           BIGINT NOT NULL,
    stock         BIGINT,
    item_group    TEXT,
    items         BIGINT NOT NULL,
    volume        TEXT NOT NULL,
    weighed_items BIGINT NOT NULL,
    weight        TEXT NOT NULL,
    closed_event  BIGINT,
    closed_at_ms  BIGINT,
    PRIMARY KEY (session, bin)
);
CREATE INDEX open_bins ON bins (session, bin) WHERE closed_at_ms IS NULL;
CREATE INDEX bins_by_closing ON bins (session, closed_at_ms) WHERE closed_at_ms IS NOT NULL;

-- The packer's sums over all closed bins, including those that have been deleted.
CREATE TABLE closed_totals (
    session BIGINT PRIMARY KEY,
    totals  TEXT NOT NULL
);

-- A dynamic packing's stats after evenly spaced numbers of items.
CREATE TABLE history_points (
    session     BIGINT NOT NULL,
    point       BIGINT NOT NULL,
    items       BIGINT NOT NULL,
    used        BIGINT NOT NULL,
    cost        BIGINT,
    lower_bound BIGINT NOT NULL,
    PRIMARY KEY (session, point)
);

-- The hosts of a mesh that was given as hosts, as a JSON array with an entry for each row: null, or
-- [name, processors, resources]. Amounts of resources are thousandths, here and in jobs. The sides
-- of such a mesh in sessions are those that it was created with, and are not used.
CREATE TABLE host_lists (
    session    BIGINT PRIMARY KEY,
    host_count BIGINT NOT NULL,
    processors BIGINT NOT NULL,
    hosts      TEXT NOT NULL
);
ALTER TABLE meshes ADD host_timeout_ms BIGINT NOT NULL DEFAULT 60000;
-- The processor time by which the capacity so far differs from that of today's hosts.
ALTER TABLE meshes ADD capacity_offset_ms DOUBLE PRECISION NOT NULL DEFAULT 0;
ALTER TABLE outages ADD host TEXT;

-- On hosts, more_areas and all other lists of areas hold a job's parts instead:
-- [[host, row, [[first processor, end], ...]], ...].
ALTER TABLE jobs ADD first_held BOOLEAN NOT NULL DEFAULT false;
ALTER TABLE jobs ADD asked_parts BIGINT;
ALTER TABLE jobs ADD resources TEXT;
ALTER TABLE jobs ADD only_hosts TEXT;
ALTER TABLE jobs ADD requeue BIGINT NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD command_digest TEXT;
ALTER TABLE jobs ADD takes_whole_hosts BOOLEAN NOT NULL DEFAULT false;
ALTER TABLE jobs ADD attempt BIGINT NOT NULL DEFAULT 1;
-- In JSON: [stage, [[part, digest of the key, process, finished], ...]].
ALTER TABLE jobs ADD launch TEXT;

-- The commands of jobs, in JSON. No other table holds any of their text.
CREATE TABLE commands (
    session BIGINT NOT NULL,
    job     BIGINT NOT NULL,
    command TEXT NOT NULL,
    PRIMARY KEY (session, job)
);

-- The leases of launchers. A new lease takes the number of one that has ended. A heartbeat does not
-- change last_seen_ms.
CREATE TABLE leases (
    session       BIGINT NOT NULL,
    lease         BIGINT NOT NULL,
    lease_key     TEXT NOT NULL,
    process       TEXT NOT NULL,
    host          TEXT,
    owner         TEXT,
    needs_command BOOLEAN NOT NULL,
    state         TEXT NOT NULL,
    timeout_ms    BIGINT NOT NULL,
    last_seen_ms  BIGINT NOT NULL,
    PRIMARY KEY (session, lease)
);
CREATE INDEX live_leases ON leases (session, timeout_ms, state) WHERE state <> 'ended';

-- The replicas pass the launchers' heartbeats to each other here. Nothing is lost with this table,
-- since the time until a replica can reach the database again does not count against a launcher.
CREATE UNLOGGED TABLE heartbeats (
    session BIGINT NOT NULL,
    lease   BIGINT NOT NULL,
    seen_ms BIGINT NOT NULL,
    PRIMARY KEY (session, lease)
);

-- The shares of a mesh that has had any, as a JSON object.
CREATE TABLE share_lists (
    session BIGINT PRIMARY KEY,
    shares  TEXT NOT NULL
);
ALTER TABLE meshes ADD eviction_notice_ms BIGINT NOT NULL DEFAULT 30000;
ALTER TABLE meshes ADD preemptible BOOLEAN NOT NULL DEFAULT false;
-- The owners for whom the outage reserves its processors, as a JSON array.
ALTER TABLE outages ADD owners TEXT;

-- How many processors the job's areas have.
ALTER TABLE jobs ADD processors BIGINT NOT NULL DEFAULT 0;
UPDATE jobs SET processors = CASE WHEN scattered THEN asked_processors ELSE size_x * size_y * size_z END;
ALTER TABLE jobs ADD share BIGINT;
ALTER TABLE jobs ADD preemptible BOOLEAN NOT NULL DEFAULT false;
ALTER TABLE jobs ADD overrun BOOLEAN NOT NULL DEFAULT false;
-- A borrower's state, areas and times are those of its run. This JSON object holds its loan and its
-- reservation, its evictions, and the loan that the answer to its submit showed.
ALTER TABLE jobs ADD borrowing TEXT;
ALTER TABLE jobs ADD borrowed_since_ms BIGINT;
-- task is null unless the job is in an array, and so is array_facts, a JSON object. Only that of task
-- 0 counts the states of all tasks. Task 0 also has their command, and is deleted last.
ALTER TABLE jobs ADD task BIGINT;
ALTER TABLE jobs ADD array_facts TEXT;
CREATE INDEX first_tasks ON jobs (session, task, job) WHERE task = 0;
-- In JSON: [[first task, count, must finish], ...].
ALTER TABLE jobs ADD after_arrays TEXT;

-- In the tables below, owner is empty for the jobs that have none.

-- Runs that were lost (kind 1), and loans that are over (kind 2). A job's last run is in jobs.
CREATE TABLE spans (
    session    BIGINT NOT NULL,
    job        BIGINT NOT NULL,
    start_ms   BIGINT NOT NULL,
    kind       BIGINT NOT NULL,
    end_ms     BIGINT NOT NULL,
    owner      TEXT NOT NULL,
    processors BIGINT NOT NULL,
    PRIMARY KEY (session, job, start_ms, kind)
);

-- The last runs (kind 0) and the spans of deleted jobs. Each counts only in the hour of its start and,
-- negated, in the hour of its end. offset_ms sums processors times the time since the hour began.
CREATE TABLE usage_hours (
    session        BIGINT NOT NULL,
    hour           BIGINT NOT NULL,
    owner          TEXT NOT NULL,
    kind           BIGINT NOT NULL,
    processors     BIGINT NOT NULL,
    offset_ms      DOUBLE PRECISION NOT NULL,
    starts         BIGINT NOT NULL,
    ends           BIGINT NOT NULL,
    start_waits_ms DOUBLE PRECISION NOT NULL,
    end_waits_ms   DOUBLE PRECISION NOT NULL,
    PRIMARY KEY (session, hour, owner, kind)
);

-- What each owner has used lately, which decides who may borrow first.
CREATE TABLE recent_use (
    session BIGINT NOT NULL,
    owner   TEXT NOT NULL,
    day     BIGINT NOT NULL,
    amount  BIGINT NOT NULL,
    PRIMARY KEY (session, owner)
);
