const citedBy = (turn: string): string => `json_each(${turn}.details, '$.citations') AS citation`;

// Part of schema 3. A document's quotes leave the chats in the transaction that removes it, whoever runs that.
export default `
CREATE TABLE turn_sources (
  document_id INTEGER NOT NULL,
  turn_id INTEGER NOT NULL REFERENCES turns ON DELETE CASCADE,
  PRIMARY KEY (document_id, turn_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX sources_by_turn ON turn_sources (turn_id);
INSERT OR IGNORE INTO turn_sources SELECT citation.value ->> 'documentId', turns.id FROM turns, ${citedBy('turns')};

CREATE TRIGGER turns_cite AFTER UPDATE OF details ON turns BEGIN
  INSERT OR IGNORE INTO turn_sources SELECT citation.value ->> 'documentId', new.id FROM ${citedBy('new')};
END;

CREATE TRIGGER documents_unquote AFTER DELETE ON documents
WHEN EXISTS (SELECT 1 FROM turn_sources WHERE document_id = old.id) BEGIN
  UPDATE turns SET (answer, details) = (
    SELECT rest ->> 'text', json_remove(rest, '$.text') FROM (SELECT without_quotes(answer, details, old.id) AS rest)
  ) WHERE id IN (SELECT turn_id FROM turn_sources WHERE document_id = old.id);
  DELETE FROM turn_sources WHERE document_id = old.id;
END;
`;
