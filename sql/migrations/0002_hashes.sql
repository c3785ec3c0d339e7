-- The hash of each file of a publication. A copy that differs is not the publication.
CREATE TABLE published_files (
    publication_id INTEGER NOT NULL REFERENCES publications,
    path           TEXT NOT NULL,
    sha256         TEXT NOT NULL,
    PRIMARY KEY (publication_id, path)
);

-- The data version of each table of the last publication, so that the next can reuse it.
CREATE TABLE published_tables (
    publication_id INTEGER NOT NULL REFERENCES publications,
    name           TEXT NOT NULL,
    version        TEXT NOT NULL,
    PRIMARY KEY (publication_id, name)
);

-- The findings that someone has reviewed.
CREATE TABLE dismissals (finding_id TEXT PRIMARY KEY, why TEXT NOT NULL);

-- A mark, and room for the hash of this whole file. See pipelines/home/catalog_file.py.
CREATE TABLE seal (content BLOB NOT NULL);
INSERT INTO seal VALUES (CAST(x'fffe7365616cff' || zeroblob(64) AS BLOB));
