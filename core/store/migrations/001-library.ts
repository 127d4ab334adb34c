// Ids are never reused, so an old citation or a late vector cannot attach itself to other text.
export default `
CREATE TABLE documents (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  -- Absolute for the origin 'file'; the bare name for 'upload', which cannot be read again.
  path TEXT NOT NULL UNIQUE,
  origin TEXT NOT NULL,
  name TEXT NOT NULL,
  format TEXT NOT NULL,
  status TEXT NOT NULL,
  error TEXT,
  added_at INTEGER NOT NULL,
  -- The rest describes the stored version. Without one, sha256 is NULL.
  sha256 TEXT,
  -- Size and times of the file, so that an unchanged one need not be opened.
  stamp TEXT,
  bytes INTEGER NOT NULL DEFAULT 0,
  page_count INTEGER NOT NULL DEFAULT 0,
  encoding TEXT,
  notes TEXT NOT NULL DEFAULT '[]'
) STRICT;
CREATE INDEX documents_by_status ON documents (status);

CREATE TABLE originals (
  document_id INTEGER PRIMARY KEY REFERENCES documents ON DELETE CASCADE,
  bytes BLOB NOT NULL
) STRICT;

CREATE TABLE pages (
  document_id INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
  page INTEGER NOT NULL,
  text TEXT NOT NULL,
  PRIMARY KEY (document_id, page)
) STRICT;

CREATE TABLE chunks (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  document_id INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
  page INTEGER NOT NULL,
  -- In UTF-16 units, which SQLite cannot slice by: hence the copy of the text.
  start INTEGER NOT NULL,
  end INTEGER NOT NULL,
  heading TEXT NOT NULL,
  text TEXT NOT NULL
) STRICT;
CREATE INDEX chunks_by_document ON chunks (document_id);

CREATE VIRTUAL TABLE chunk_words USING fts5 (
  heading, text, content = 'chunks', content_rowid = 'id', tokenize = 'porter unicode61 remove_diacritics 2'
);
INSERT INTO chunk_words (chunk_words, rank) VALUES ('secure-delete', 1);
CREATE TRIGGER chunks_insert AFTER INSERT ON chunks BEGIN
  INSERT INTO chunk_words (rowid, heading, text) VALUES (new.id, new.heading, new.text);
END;
CREATE TRIGGER chunks_delete AFTER DELETE ON chunks BEGIN
  INSERT INTO chunk_words (chunk_words, rowid, heading, text) VALUES ('delete', old.id, old.heading, old.text);
END;

-- Unit vectors of float32. A plain table goes with its chunks, takes any width and is quick to look up by id.
CREATE TABLE chunk_vectors (
  chunk_id INTEGER PRIMARY KEY REFERENCES chunks ON DELETE CASCADE,
  vector BLOB NOT NULL
) STRICT;
`;
