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
ALTER TABLE documents ADD COLUMN chunk_count INTEGER NOT NULL DEFAULT 0;
UPDATE documents SET chunk_count = (SELECT count(*) FROM chunks WHERE document_id = documents.id);
-- To be parsed even if its bytes are those of the stored version.
ALTER TABLE documents ADD COLUMN read_again INTEGER NOT NULL DEFAULT 0;
-- Read without OCR: a page with little or no text may be a scan, alone or under a typed header.
UPDATE documents SET read_again = 1
  WHERE format = 'pdf' AND id IN (SELECT document_id FROM pages WHERE length(text) < 200);
UPDATE documents SET read_again = 1, status = 'queued', error = NULL
  WHERE status = 'failed' AND origin = 'file' AND (error LIKE '%may be a scan%' OR error LIKE 'Carrel cannot read .%');
UPDATE documents SET error_code = 'password' WHERE error LIKE '%PDF needs a password%' OR error LIKE 'The password for%';

-- JSON: where the words that OCR read stand.
ALTER TABLE pages ADD COLUMN words TEXT;

-- The bytes of a file without a path, while they may be needed to read it again.
CREATE TABLE uploads (
  document_id INTEGER PRIMARY KEY REFERENCES documents ON DELETE CASCADE,
  bytes BLOB NOT NULL
) STRICT;

-- Large versions on their way in or out. Their chunks belong to a hidden row of documents, which has the negated id.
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
