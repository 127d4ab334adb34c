const repointed = (ending: string, json: string): string =>
  `replace(${json}, '"documentId":' || old.id || '${ending}', '"documentId":' || new.merged_into || '${ending}')`;

const repointList = (column: string, path: string): string => `json_replace(${column}, '${path}', json((
    SELECT json_group_array(DISTINCT iif(value = old.id, new.merged_into, value)) FROM json_each(${column}, '${path}'))))`;

export default `
-- What the file system calls the file, whatever its name.
ALTER TABLE documents ADD COLUMN file_id TEXT;
-- Set while its file is gone from a watched folder. The status is kept for its return.
ALTER TABLE documents ADD COLUMN missing_since INTEGER;
CREATE INDEX missing_documents ON documents (id) WHERE missing_since IS NOT NULL;
-- Counts the versions that were stored.
ALTER TABLE documents ADD COLUMN revision INTEGER NOT NULL DEFAULT 0;
-- The process that last moved it through the queue.
ALTER TABLE documents ADD COLUMN owner_pid INTEGER;

-- Set just before a copy's row is deleted, to hand all that refers to it to the original.
ALTER TABLE documents ADD COLUMN merged_into INTEGER;
CREATE TRIGGER documents_merge AFTER UPDATE OF merged_into ON documents BEGIN
  INSERT OR IGNORE INTO collection_documents
    SELECT collection_id, new.merged_into FROM collection_documents WHERE document_id = old.id;
  UPDATE turns SET details = ${repointed(',', repointed('}', repointList('details', '$.documentsRead')))}
    WHERE id IN (SELECT turn_id FROM turn_sources WHERE document_id = old.id);
  DELETE FROM turn_sources WHERE document_id = old.id;
  UPDATE chats SET scope = ${repointList('scope', '$.documentIds')}
    WHERE old.id IN (SELECT value FROM json_each(scope, '$.documentIds'));
  UPDATE OR REPLACE tuning_sources SET source_id = new.merged_into WHERE kind = 'document' AND source_id = old.id;
  UPDATE OR REPLACE draft_head_sources SET document_id = new.merged_into WHERE document_id = old.id;
  UPDATE OR REPLACE model_layer_sources SET document_id = new.merged_into WHERE document_id = old.id;
END;

-- JSON: the entries that the last scan passed over.
ALTER TABLE folders ADD COLUMN skipped TEXT;

-- Files whose documents the user removed. Hashes, so that neither a name nor a word stays behind.
ALTER TABLE folder_exclusions RENAME TO excluded_paths;
CREATE TABLE folder_exclusions (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  folder_id INTEGER NOT NULL REFERENCES folders ON DELETE CASCADE,
  -- NULL once the file has left that path.
  path_sha256 TEXT,
  file_id TEXT,
  stamp TEXT,
  sha256 TEXT,
  bytes INTEGER
) STRICT;
INSERT INTO folder_exclusions (folder_id, path_sha256) SELECT folder_id, path_sha256 FROM excluded_paths;
DROP TABLE excluded_paths;
CREATE INDEX exclusions_by_path ON folder_exclusions (path_sha256);
CREATE INDEX exclusions_by_file ON folder_exclusions (file_id);

-- The readers have changed. 2 is a reading that nobody asked for: where it fails, the document stays as it is.
UPDATE documents SET read_again = 2 WHERE NOT read_again AND sha256 IS NOT NULL;
UPDATE documents SET read_again = 1, status = 'queued', error = NULL, error_code = NULL
  WHERE status = 'failed' AND error_code IN ('unsupported-format', 'broken-file', 'locked-file', 'no-text', 'timed-out');
`;
