export default `
CREATE TABLE draft_heads (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  -- JSON: the two model files and the update rule.
  pair TEXT NOT NULL UNIQUE,
  target TEXT NOT NULL,
  draft TEXT NOT NULL,
  rule TEXT NOT NULL,
  -- JSON: a point for each answer.
  curve TEXT NOT NULL DEFAULT '[]',
  -- NULL until an answer has taught it something.
  head BLOB
) STRICT;

CREATE TABLE draft_head_sources (
  document_id INTEGER NOT NULL,
  head_id INTEGER NOT NULL REFERENCES draft_heads ON DELETE CASCADE,
  PRIMARY KEY (document_id, head_id)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER forget_document AFTER DELETE ON documents BEGIN
  DELETE FROM draft_heads WHERE id IN (SELECT head_id FROM draft_head_sources WHERE document_id = old.id);
END;
CREATE TRIGGER forget_chat AFTER DELETE ON chats BEGIN
  DELETE FROM draft_heads;
END;
`;
