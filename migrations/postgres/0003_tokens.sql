-- Named tokens. A row is never changed.
CREATE TABLE tokens (
    name          TEXT COLLATE "C" PRIMARY KEY,
    -- The SHA-256 of the secret, in hex.
    digest        TEXT NOT NULL,
    role          TEXT NOT NULL,
    -- Separated by spaces. A * stands for any characters.
    sessions      TEXT NOT NULL,
    max_priority  BIGINT NOT NULL,
    created_at_ms BIGINT NOT NULL,
    -- Random. A server learns from their sum whether any token has come or gone.
    tag           BIGINT NOT NULL
);
