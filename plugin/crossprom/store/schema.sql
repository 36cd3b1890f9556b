-- Format 1. Later formats are reached from this one through MIGRATIONS in database.py.
-- Times are ISO 8601 in UTC unless a column says otherwise.

-- Somewhere records come from: a form on a server, a project, an exported file, a tablet folder.
CREATE TABLE sources (
    id        INTEGER PRIMARY KEY,
    name      TEXT NOT NULL UNIQUE,
    authority INTEGER NOT NULL,        -- see Authority in arrivals.py
    cursor    TEXT NOT NULL DEFAULT '', -- where its last complete pull ended, in its own terms
    doubted   INTEGER                  -- while deletions await a yes: the last record before them
);

-- Column names, kept once for all the versions that share them.
CREATE TABLE layouts (
    id       INTEGER PRIMARY KEY,
    platform TEXT NOT NULL,
    columns  TEXT NOT NULL,            -- JSON array
    UNIQUE (platform, columns)
);

-- An ODK submission, a REDCap row or a row of a table.
CREATE TABLE records (
    id          INTEGER PRIMARY KEY,
    key         TEXT NOT NULL UNIQUE,
    source      INTEGER NOT NULL REFERENCES sources, -- the one whose word on deletion counts
    site        TEXT NOT NULL,
    participant TEXT NOT NULL,
    version     INTEGER,               -- the current one; NULL for the stub that erasure leaves
    edits       INTEGER NOT NULL,
    as_of       INTEGER NOT NULL,      -- when its file was made, in nanoseconds since 1970
    stamp       TEXT NOT NULL,
    review      TEXT NOT NULL,
    deleted     INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX records_by_source ON records (source);
CREATE INDEX records_by_participant ON records (participant);

CREATE TABLE versions (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    record       INTEGER NOT NULL REFERENCES records,
    source       INTEGER NOT NULL REFERENCES sources,
    received     TEXT NOT NULL,
    form_version TEXT NOT NULL,
    layout       INTEGER NOT NULL REFERENCES layouts,
    cells        TEXT NOT NULL         -- JSON array of text, one for each column of the layout
);
CREATE INDEX versions_by_record ON versions (record);

-- Every edit of an ODK submission has an instanceID of its own.
CREATE TABLE aliases (
    instance TEXT PRIMARY KEY,
    record   INTEGER NOT NULL REFERENCES records,
    edits    INTEGER NOT NULL
) WITHOUT ROWID;
CREATE INDEX aliases_by_record ON aliases (record);

-- What happened to a record apart from its answers: deleted, restored, or a new review state.
CREATE TABLE marks (
    id     INTEGER PRIMARY KEY AUTOINCREMENT,
    record INTEGER NOT NULL REFERENCES records,
    at     TEXT NOT NULL,
    mark   TEXT NOT NULL
);
CREATE INDEX marks_by_record ON marks (record);

-- How far sync has looked over what arrived, and the records that it found fault with.
CREATE TABLE reviewed (version INTEGER NOT NULL, mark INTEGER NOT NULL);
INSERT INTO reviewed VALUES (0, 0);
CREATE TABLE watched (record INTEGER PRIMARY KEY REFERENCES records);

-- Files that have been read, so that they are not read again.
CREATE TABLE files (
    digest BLOB PRIMARY KEY,
    as_of  INTEGER NOT NULL
) WITHOUT ROWID;

-- Submissions that could not even be parsed, kept whole.
CREATE TABLE unreadable (
    id       INTEGER PRIMARY KEY,
    site     TEXT NOT NULL,
    name     TEXT NOT NULL,
    digest   BLOB NOT NULL,
    received TEXT NOT NULL,
    code     TEXT NOT NULL,
    cause    TEXT NOT NULL,
    remedy   TEXT NOT NULL,
    settled  INTEGER NOT NULL DEFAULT 0, -- it has since been replaced or taken away
    content  BLOB NOT NULL,
    UNIQUE (site, name, digest)
);

-- The latest attempt to sync each site from each of its routes.
CREATE TABLE syncs (
    site      TEXT NOT NULL,
    route     TEXT NOT NULL,
    attempted TEXT NOT NULL,
    succeeded TEXT,
    failure   TEXT NOT NULL,           -- the codes of its problems; empty if it went well
    PRIMARY KEY (site, route)
) WITHOUT ROWID;

-- Erased participants, as keyed hashes: enough to turn them away, without listing them.
CREATE TABLE erased (digest BLOB PRIMARY KEY, at TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE salt (value BLOB NOT NULL);
INSERT INTO salt VALUES (randomblob(32));

CREATE TABLE exports (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    recipient TEXT NOT NULL,
    at        TEXT NOT NULL,
    manifest  TEXT NOT NULL            -- JSON object
);

-- What each export told its recipient of each response.
CREATE TABLE sent (
    response TEXT NOT NULL,
    export   INTEGER NOT NULL REFERENCES exports,
    digest   TEXT NOT NULL,            -- empty if the export withdrew the response
    PRIMARY KEY (response, export)
) WITHOUT ROWID;
