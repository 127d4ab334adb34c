export default `
CREATE TABLE collections (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL UNIQUE
) STRICT;

CREATE TABLE collection_documents (
  collection_id INTEGER NOT NULL REFERENCES collections ON DELETE CASCADE,
  document_id INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
  PRIMARY KEY (collection_id, document_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX collections_by_document ON collection_documents (document_id);

CREATE TABLE folders (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  path TEXT NOT NULL UNIQUE,
  collection_id INTEGER REFERENCES collections ON DELETE SET NULL,
  -- JSON: the identity of the folder, and of each drive mounted in it, by path.
  drives TEXT NOT NULL DEFAULT '{}',
  -- What the last scan found.
  available INTEGER NOT NULL DEFAULT 1,
  problem TEXT
) STRICT;

-- Files whose documents the user removed. A hash, so that not even the name stays behind.
CREATE TABLE folder_exclusions (
  path_sha256 TEXT PRIMARY KEY,
  folder_id INTEGER NOT NULL REFERENCES folders ON DELETE CASCADE
) STRICT;

ALTER TABLE documents ADD COLUMN folder_id INTEGER REFERENCES folders ON DELETE SET NULL;
CREATE INDEX documents_by_folder ON documents (folder_id);
ALTER TABLE documents ADD COLUMN error_code TEXT;
ALTER TABLE documents ADD COLUMN chosen_encoding TEXT;
-- The file's stamp when it was last opened, so that a scan does not try a bad file again.
ALTER TABLE documents ADD COLUMN tried_stamp TEXT;
-- Readings that began and never ended, because the process died.
ALTER TABLE documents ADD COLUMN attempts INTEGER NOT NULL DEFAULT 0;
ALTER TABLE documents ADD COLUMN chunk_count INTEGER NOT NULL DEFAULT 0;
UPDATE documents SET chunk_count = (SELECT count(*) FROM chunks WHERE document_id = documents.id);
-- Stored without OCR, with pages that gave no text.
ALTER TABLE documents ADD COLUMN unread_scans INTEGER NOT NULL DEFAULT 0;
UPDATE documents SET unread_scans = 1 WHERE format = 'pdf' AND notes LIKE '%no text found%';

-- JSON: where the words that OCR read stand.
ALTER TABLE pages ADD COLUMN words TEXT;

-- The bytes of a file without a path, while they may be needed to read it again.
CREATE TABLE uploads (
  document_id INTEGER PRIMARY KEY REFERENCES documents ON DELETE CASCADE,
  sha256 TEXT NOT NULL,
  bytes BLOB NOT NULL
) STRICT;

-- Large versions on their way in or out. Their rows in chunks and pages have the negated id as document_id.
CREATE TABLE drafts (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  -- NULL once it is only waiting to be erased.
  owner_pid INTEGER,
  touched_at INTEGER NOT NULL
) STRICT;

-- Has a row while the import queue is paused.
CREATE TABLE queue_pause (id INTEGER PRIMARY KEY CHECK (id = 1)) STRICT;

-- JSON: the collections and documents that the chat is limited to.
ALTER TABLE chats ADD COLUMN scope TEXT;
`;
