export default `
CREATE TABLE concept_graphs (
  chunk_id INTEGER NOT NULL REFERENCES chunks ON DELETE CASCADE,
  -- The sentence, within the chunk.
  start INTEGER NOT NULL,
  end INTEGER NOT NULL,
  -- JSON: the spans of its concepts.
  concepts TEXT NOT NULL,
  PRIMARY KEY (chunk_id, start)
) STRICT, WITHOUT ROWID;
`;
