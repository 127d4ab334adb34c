// The key to each chat's cached reading. Without its row, the files cannot be read and are swept away.
export default `
CREATE TABLE chat_caches (
  chat_id INTEGER PRIMARY KEY REFERENCES chats ON DELETE CASCADE,
  folder TEXT NOT NULL,
  key BLOB NOT NULL,
  used_at INTEGER NOT NULL
) STRICT;

CREATE TRIGGER documents_uncache BEFORE DELETE ON documents BEGIN
  DELETE FROM chat_caches WHERE chat_id IN (
    SELECT chat_id FROM turns JOIN turn_sources ON turn_id = turns.id WHERE document_id = old.id
  );
END;
`;
