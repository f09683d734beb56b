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
