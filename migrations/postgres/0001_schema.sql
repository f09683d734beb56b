-- Lengths are whole steps of 10^step_exponent, weights of 10^weight_exponent. Times are milliseconds.
-- A column named session holds sessions.incarnation.

-- One row.
CREATE TABLE service (
    last_incarnation BIGINT NOT NULL,
    -- Filled and emptied to learn whether the database takes writes again.
    probe            TEXT
);
INSERT INTO service (last_incarnation) VALUES (0);

-- Settings, which never change.
CREATE TABLE sessions (
    incarnation        BIGINT PRIMARY KEY,
    id                 TEXT COLLATE "C" NOT NULL UNIQUE,
    created_at_ms      BIGINT NOT NULL,
    kind               TEXT NOT NULL,
    algorithm          TEXT NOT NULL,
    side_x             BIGINT NOT NULL,
    side_y             BIGINT,
    side_z             BIGINT,
    max_height         BIGINT,
    step_exponent      BIGINT NOT NULL,
    strict_grid        BOOLEAN NOT NULL,
    m                  BIGINT NOT NULL,
    p_millionths       BIGINT,
    classes            BIGINT,
    rotate             TEXT NOT NULL,
    gap                BIGINT NOT NULL,
    weight_exponent    BIGINT NOT NULL,
    max_weight         BIGINT,
    max_bins           BIGINT,
    support_millionths BIGINT,
    clock              TEXT,
    movable            BOOLEAN NOT NULL
);

-- Rewritten by every commit, and only where last_event is still what the writer decided on.
CREATE TABLE progress (
    session     BIGINT PRIMARY KEY,
    last_event  BIGINT NOT NULL,
    closed      BOOLEAN NOT NULL,
    items       BIGINT NOT NULL,
    used        BIGINT NOT NULL,
    lower_bound BIGINT NOT NULL,
    fill        DOUBLE PRECISION NOT NULL,
    ratio       DOUBLE PRECISION,
    additive    DOUBLE PRECISION
);

-- Item i is also event i + 1. The key is the only index, to keep commits cheap.
CREATE TABLE placements (
    session   BIGINT NOT NULL,
    item      BIGINT NOT NULL,
    id        TEXT,
    bin       BIGINT NOT NULL,
    x         BIGINT NOT NULL,
    y         BIGINT,
    z         BIGINT,
    size_x    BIGINT NOT NULL,
    size_y    BIGINT,
    size_z    BIGINT,
    -- If the item was turned, the axes along which its sides lie, in the order they were sent: 'yx'.
    turn      TEXT,
    rotate    TEXT,
    weight    BIGINT,
    placed_by TEXT NOT NULL,
    PRIMARY KEY (session, item)
);

-- The clock of each mesh, and sums over its history.
CREATE TABLE meshes (
    session           BIGINT PRIMARY KEY,
    now_ms            BIGINT NOT NULL,
    -- When the wall clock next starts or ends a job.
    due_ms            BIGINT,
    waiting           BIGINT NOT NULL,
    running           BIGINT NOT NULL,
    finished          BIGINT NOT NULL,
    cancelled         BIGINT NOT NULL,
    failed            BIGINT NOT NULL,
    outages           BIGINT NOT NULL,
    started           BIGINT NOT NULL,
    waited_ms         DOUBLE PRECISION NOT NULL,
    since_ms          BIGINT NOT NULL,
    work_as_of_ms     BIGINT NOT NULL,
    work_processor_ms BIGINT NOT NULL,
    busy_processors   BIGINT NOT NULL
);
CREATE INDEX meshes_by_due ON meshes (due_ms) WHERE due_ms IS NOT NULL;

CREATE TABLE jobs (
    session           BIGINT NOT NULL,
    job               BIGINT NOT NULL,
    id                TEXT,
    state             TEXT NOT NULL,
    x                 BIGINT NOT NULL,
    y                 BIGINT NOT NULL,
    size_x            BIGINT NOT NULL,
    size_y            BIGINT NOT NULL,
    duration_ms       BIGINT NOT NULL,
    submitted_ms      BIGINT NOT NULL,
    start_ms          BIGINT NOT NULL,
    end_ms            BIGINT NOT NULL,
    promised_start_ms BIGINT NOT NULL,
    -- The request.
    asked_size_x      BIGINT,
    asked_size_y      BIGINT,
    asked_processors  BIGINT,
    asked_duration_ms BIGINT NOT NULL,
    rotate            BOOLEAN NOT NULL,
    not_before_ms     BIGINT,
    deadline_ms       BIGINT,
    movable           BOOLEAN NOT NULL,
    -- The first answer, which a retry gets again.
    first_x           BIGINT NOT NULL,
    first_y           BIGINT NOT NULL,
    first_size_x      BIGINT NOT NULL,
    first_size_y      BIGINT NOT NULL,
    first_start_ms    BIGINT NOT NULL,
    PRIMARY KEY (session, job)
);
CREATE UNIQUE INDEX jobs_by_id ON jobs (session, id) WHERE id IS NOT NULL;
CREATE INDEX jobs_by_state ON jobs (session, state, job);
CREATE INDEX jobs_by_end ON jobs (session, end_ms);

CREATE TABLE outages (
    session  BIGINT NOT NULL,
    outage   BIGINT NOT NULL,
    x        BIGINT NOT NULL,
    y        BIGINT NOT NULL,
    size_x   BIGINT NOT NULL,
    size_y   BIGINT NOT NULL,
    start_ms BIGINT NOT NULL,
    end_ms   BIGINT,
    PRIMARY KEY (session, outage)
);
CREATE INDEX outages_by_end ON outages (session, end_ms);

-- Every event that is not a placement, with the JSON that is streamed.
CREATE TABLE events (
    session BIGINT NOT NULL,
    number  BIGINT NOT NULL,
    kind    TEXT NOT NULL,
    data    TEXT NOT NULL,
    PRIMARY KEY (session, number)
);

-- Deleted sessions whose rows are still being removed, a few at a time.
CREATE TABLE deleted_sessions (
    session BIGINT PRIMARY KEY
);
