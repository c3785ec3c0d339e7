-- Migrations act on archive/catalog.sqlite, the one part of a home that cannot be rebuilt.
-- The number of the last one is the home's format version. A released one is never edited.

CREATE TABLE loads (
    load_id   INTEGER PRIMARY KEY,
    batch     INTEGER NOT NULL,
    file      TEXT NOT NULL,
    sha256    TEXT NOT NULL,
    options   TEXT NOT NULL,
    status    TEXT NOT NULL CHECK (status IN ('active', 'replaced', 'forgotten')),
    loaded_at TEXT NOT NULL
);

CREATE TABLE publications (
    publication_id INTEGER PRIMARY KEY,
    published_at   TEXT NOT NULL,
    method         TEXT NOT NULL, -- A hash of the code, rules and studies.
    report_year    INTEGER,
    installed      INTEGER NOT NULL DEFAULT 0
);

-- The version of each rule file and study that a publication used.
CREATE TABLE used_files (
    publication_id INTEGER NOT NULL REFERENCES publications,
    path           TEXT NOT NULL,
    sha256         TEXT NOT NULL,
    PRIMARY KEY (publication_id, path)
);
