-- Named tokens. A row is never changed.
CREATE TABLE tokens (
    name          TEXT PRIMARY KEY,
    -- The SHA-256 of the secret, in hex.
    digest        TEXT NOT NULL,
    role          TEXT NOT NULL,
    -- Separated by spaces. A * stands for any characters.
    sessions      TEXT NOT NULL,
    max_priority  INTEGER NOT NULL,
    created_at_ms INTEGER NOT NULL,
    -- Random. A server learns from their sum whether any token has come or gone.
    tag           INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
