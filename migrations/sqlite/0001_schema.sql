-- Lengths are whole steps of 10^step_exponent, weights of 10^weight_exponent. Times are milliseconds.
-- A column named session holds sessions.incarnation.

-- One row.
CREATE TABLE service (
    last_incarnation INTEGER NOT NULL,
    -- Filled and emptied to learn whether the database takes writes again.
    probe            TEXT
) STRICT;
INSERT INTO service (last_incarnation) VALUES (0);

-- Settings, which never change.
CREATE TABLE sessions (
    incarnation        INTEGER PRIMARY KEY,
    id                 TEXT NOT NULL UNIQUE,
    created_at_ms      INTEGER NOT NULL,
    kind               TEXT NOT NULL,
    algorithm          TEXT NOT NULL,
    side_x             INTEGER NOT NULL,
    side_y             INTEGER,
    side_z             INTEGER,
    max_height         INTEGER,
    step_exponent      INTEGER NOT NULL,
    strict_grid        INTEGER NOT NULL,
    m                  INTEGER NOT NULL,
    p_millionths       INTEGER,
    classes            INTEGER,
    rotate             TEXT NOT NULL,
    gap                INTEGER NOT NULL,
    weight_exponent    INTEGER NOT NULL,
    max_weight         INTEGER,
    max_bins           INTEGER,
    support_millionths INTEGER,
    clock              TEXT,
    movable            INTEGER NOT NULL
) STRICT;

-- Rewritten by every commit, and only where last_event is still what the writer decided on.
CREATE TABLE progress (
    session     INTEGER PRIMARY KEY,
    last_event  INTEGER NOT NULL,
    closed      INTEGER NOT NULL,
    items       INTEGER NOT NULL,
    used        INTEGER NOT NULL,
    lower_bound INTEGER NOT NULL,
    fill        REAL NOT NULL,
    ratio       REAL,
    additive    REAL
) STRICT;

-- Item i is also event i + 1. The key is the only index, to keep commits cheap.
CREATE TABLE placements (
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
    -- If the item was turned, the axes along which its sides lie, in the order they were sent: 'yx'.
    turn      TEXT,
    rotate    TEXT,
    weight    INTEGER,
    placed_by TEXT NOT NULL,
    PRIMARY KEY (session, item)
) STRICT, WITHOUT ROWID;

-- The clock of each mesh, and sums over its history.
CREATE TABLE meshes (
    session           INTEGER PRIMARY KEY,
    now_ms            INTEGER NOT NULL,
    -- When the wall clock next starts or ends a job.
    due_ms            INTEGER,
    waiting           INTEGER NOT NULL,
    running           INTEGER NOT NULL,
    finished          INTEGER NOT NULL,
    cancelled         INTEGER NOT NULL,
    failed            INTEGER NOT NULL,
    outages           INTEGER NOT NULL,
    started           INTEGER NOT NULL,
    waited_ms         REAL NOT NULL,
    since_ms          INTEGER NOT NULL,
    work_as_of_ms     INTEGER NOT NULL,
    work_processor_ms INTEGER NOT NULL,
    busy_processors   INTEGER NOT NULL
) STRICT;
CREATE INDEX meshes_by_due ON meshes (due_ms) WHERE due_ms IS NOT NULL;

CREATE TABLE jobs (
    session           INTEGER NOT NULL,
    job               INTEGER NOT NULL,
    id                TEXT,
    state             TEXT NOT NULL,
    x                 INTEGER NOT NULL,
    y                 INTEGER NOT NULL,
    size_x            INTEGER NOT NULL,
    size_y            INTEGER NOT NULL,
    duration_ms       INTEGER NOT NULL,
    submitted_ms      INTEGER NOT NULL,
    start_ms          INTEGER NOT NULL,
    end_ms            INTEGER NOT NULL,
    promised_start_ms INTEGER NOT NULL,
    -- The request.
    asked_size_x      INTEGER,
    asked_size_y      INTEGER,
    asked_processors  INTEGER,
    asked_duration_ms INTEGER NOT NULL,
    rotate            INTEGER NOT NULL,
    not_before_ms     INTEGER,
    deadline_ms       INTEGER,
    movable           INTEGER NOT NULL,
    -- The first answer, which a retry gets again.
    first_x           INTEGER NOT NULL,
    first_y           INTEGER NOT NULL,
    first_size_x      INTEGER NOT NULL,
    first_size_y      INTEGER NOT NULL,
    first_start_ms    INTEGER NOT NULL,
    PRIMARY KEY (session, job)
) STRICT, WITHOUT ROWID;
CREATE UNIQUE INDEX jobs_by_id ON jobs (session, id) WHERE id IS NOT NULL;
CREATE INDEX jobs_by_state ON jobs (session, state, job);
CREATE INDEX jobs_by_end ON jobs (session, end_ms);

CREATE TABLE outages (
    session  INTEGER NOT NULL,
    outage   INTEGER NOT NULL,
    x        INTEGER NOT NULL,
    y        INTEGER NOT NULL,
    size_x   INTEGER NOT NULL,
    size_y   INTEGER NOT NULL,
    start_ms INTEGER NOT NULL,
    end_ms   INTEGER,
    PRIMARY KEY (session, outage)
) STRICT, WITHOUT ROWID;
CREATE INDEX outages_by_end ON outages (session, end_ms);

-- Every event that is not a placement, with the JSON that is streamed.
CREATE TABLE events (
    session INTEGER NOT NULL,
    number  INTEGER NOT NULL,
    kind    TEXT NOT NULL,
    data    TEXT NOT NULL,
    PRIMARY KEY (session, number)
) STRICT, WITHOUT ROWID;

-- Deleted sessions whose rows are still being removed, a few at a time.
CREATE TABLE deleted_sessions (
    session INTEGER PRIMARY KEY
) STRICT;
