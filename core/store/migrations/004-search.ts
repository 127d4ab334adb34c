const renewBlock = (row: 'new' | 'old'): string => `
  INSERT INTO vector_blocks (block, stamp) VALUES (${row}.chunk_id >> 10, random() >> 12)
    ON CONFLICT (block) DO UPDATE SET stamp = excluded.stamp;
  DELETE FROM vector_codes WHERE block = ${row}.chunk_id >> 10;`;

export default `
DROP TRIGGER chunks_insert;
DROP TRIGGER chunks_delete;
DROP TABLE chunk_words;

-- It indexes folded text, of which it keeps no copy. Marks count as letters, or Hindi and Thai words would fall apart.
CREATE VIRTUAL TABLE chunk_words USING fts5 (
  heading, text, content = '', tokenize = "porter unicode61 remove_diacritics 0 categories 'L* N* M* Co'"
);
INSERT INTO chunk_words (chunk_words, rank) VALUES ('secure-delete', 1);
INSERT INTO chunk_words (rowid, heading, text) SELECT id, search_fold(heading), search_fold(text) FROM chunks;

-- One row. 'model' made chunk_vectors, and 'next_model' is filling next_vectors.
CREATE TABLE search_state (
  id INTEGER PRIMARY KEY CHECK (id = 1),
  model TEXT NOT NULL,
  next_model TEXT,
  -- next_vectors still holds vectors of a model that was replaced or given up.
  leftovers INTEGER NOT NULL DEFAULT 0
) STRICT;
INSERT INTO search_state (id, model) VALUES (1, 'embedder');

CREATE TRIGGER chunks_insert AFTER INSERT ON chunks BEGIN
  INSERT INTO chunk_words (rowid, heading, text) VALUES (new.id, search_fold(new.heading), search_fold(new.text));
END;
CREATE TRIGGER chunks_delete AFTER DELETE ON chunks BEGIN
  INSERT INTO chunk_words (chunk_words, rowid, heading, text)
    VALUES ('delete', old.id, search_fold(old.heading), search_fold(old.text));
END;

CREATE TABLE next_vectors (
  chunk_id INTEGER PRIMARY KEY REFERENCES chunks ON DELETE CASCADE,
  vector BLOB NOT NULL
) STRICT;

-- A block is 1,024 chunk ids. Any change to its vectors draws a new stamp, by which each process knows that its copy
-- is out of date, and erases the block's codes, which can be made again from the vectors.
CREATE TABLE vector_blocks (
  block INTEGER PRIMARY KEY,
  stamp INTEGER NOT NULL
) STRICT;
CREATE TABLE vector_codes (
  block INTEGER PRIMARY KEY,
  codes BLOB NOT NULL
) STRICT;
INSERT INTO vector_blocks (block, stamp) SELECT chunk_id >> 10, random() >> 12 FROM chunk_vectors GROUP BY 1;

CREATE TRIGGER vectors_insert AFTER INSERT ON chunk_vectors BEGIN ${renewBlock('new')}
END;
CREATE TRIGGER vectors_update AFTER UPDATE OF vector ON chunk_vectors BEGIN ${renewBlock('new')}
END;
CREATE TRIGGER vectors_delete AFTER DELETE ON chunk_vectors BEGIN ${renewBlock('old')}
END;
`;
