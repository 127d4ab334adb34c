const forget = (condition: string): string => `
  UPDATE tuning_state SET was_cleared = 1 WHERE EXISTS (SELECT 1 FROM tuning_sources WHERE ${condition});
  DELETE FROM tunings WHERE id IN (SELECT tuning_id FROM tuning_sources WHERE ${condition});`;

export default `
ALTER TABLE turns ADD COLUMN correction TEXT;

CREATE TABLE opened_citations (
  turn_id INTEGER NOT NULL REFERENCES turns ON DELETE CASCADE,
  number INTEGER NOT NULL,
  PRIMARY KEY (turn_id, number)
) STRICT, WITHOUT ROWID;

CREATE TABLE written_questions (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  chunk_id INTEGER NOT NULL REFERENCES chunks ON DELETE CASCADE,
  -- Where its sentences begin, within the chunk.
  start INTEGER NOT NULL,
  writer TEXT NOT NULL,
  -- Empty where the model wrote nothing usable.
  question TEXT NOT NULL,
  UNIQUE (chunk_id, start)
) STRICT;

-- What a model made of a passage for a question, which comes from a turn or was written.
CREATE TABLE verdicts (
  -- A hash of the model, the question and what was asked.
  about TEXT NOT NULL,
  chunk_id INTEGER NOT NULL REFERENCES chunks ON DELETE CASCADE,
  turn_id INTEGER REFERENCES turns ON DELETE CASCADE,
  written_id INTEGER REFERENCES written_questions ON DELETE CASCADE,
  value REAL NOT NULL,
  PRIMARY KEY (chunk_id, about)
) STRICT, WITHOUT ROWID;
CREATE INDEX verdicts_by_turn ON verdicts (turn_id);
CREATE INDEX verdicts_by_written ON verdicts (written_id);

-- The newest is in use, and the one before it is what an undo brings back.
CREATE TABLE tunings (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  embedder TEXT NOT NULL,
  -- JSON, both.
  report TEXT NOT NULL,
  gate TEXT,
  -- Empty where only the gate was refitted.
  adapter BLOB NOT NULL,
  -- Trained without the held-out questions, so that the next tuning can be held against it.
  trial BLOB NOT NULL
) STRICT;

CREATE TABLE tuning_sources (
  kind TEXT NOT NULL CHECK (kind IN ('document', 'turn')),
  source_id INTEGER NOT NULL,
  tuning_id INTEGER NOT NULL REFERENCES tunings ON DELETE CASCADE,
  PRIMARY KEY (kind, source_id, tuning_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX sources_by_tuning ON tuning_sources (tuning_id);

CREATE TABLE tuning_state (
  id INTEGER PRIMARY KEY CHECK (id = 1),
  is_begun INTEGER NOT NULL DEFAULT 0,
  was_cleared INTEGER NOT NULL DEFAULT 0
) STRICT;
INSERT INTO tuning_state (id) VALUES (1);

-- For one-model search. The id is the model's name as an embedder.
CREATE TABLE model_layers (
  id TEXT PRIMARY KEY,
  -- JSON. NULL while they are untrained.
  heads TEXT,
  calibration BLOB NOT NULL
) STRICT;

CREATE TABLE model_layer_sources (
  document_id INTEGER NOT NULL,
  layers_id TEXT NOT NULL REFERENCES model_layers ON DELETE CASCADE,
  PRIMARY KEY (document_id, layers_id)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER untune_document AFTER DELETE ON documents BEGIN ${forget("kind = 'document' AND source_id = old.id")}
  UPDATE model_layers SET heads = NULL WHERE id IN (SELECT layers_id FROM model_layer_sources WHERE document_id = old.id);
END;
CREATE TRIGGER untune_turn AFTER DELETE ON turns BEGIN ${forget("kind = 'turn' AND source_id = old.id")}
END;
`;
