-- Older replicas may be running. This waits for their writes under way, and holds back the rest
-- until the triggers below refuse them. Every later migration must begin the same way.
LOCK TABLE service, sessions, progress, meshes, deleted_sessions;

CREATE FUNCTION refuse_older_replica() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    -- The replicas of schema 1 do not say which they write.
    written BIGINT := coalesce(nullif(current_setting('packline.schema', true), ''), '1');
    stored BIGINT := (SELECT max(version) FROM packline_migrations);
BEGIN
    IF written < stored AND current_setting('application_name') = 'packline' THEN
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
