const noteSources = `
  INSERT OR IGNORE INTO turn_sources
    SELECT value ->> 'documentId', new.id FROM json_each(new.details, '$.citations')
    UNION SELECT value, new.id FROM json_each(new.details, '$.documentsRead');`;

export default `
-- JSON: the chat's own copy of a preset.
ALTER TABLE chats ADD COLUMN preset TEXT;
ALTER TABLE turns ADD COLUMN rating TEXT CHECK (rating IN ('up', 'down'));
-- Within a chat, higher for a turn that ended the shown path more recently.
ALTER TABLE turns ADD COLUMN shown_order INTEGER NOT NULL DEFAULT 0;
CREATE INDEX turns_by_showing ON turns (chat_id, shown_order);
DROP INDEX turns_by_chat;

-- JSON: an entry for each pass of the model. They outweigh all else in a turn, and are seldom read.
CREATE TABLE turn_steps (
  turn_id INTEGER PRIMARY KEY REFERENCES turns ON DELETE CASCADE,
  steps TEXT NOT NULL
) STRICT;
INSERT INTO turn_steps SELECT id, details -> '$.stats.steps' FROM turns WHERE details -> '$.stats.steps' IS NOT NULL;
UPDATE turns SET details = json_set(details, '$.stats.steps', json('[]')) WHERE id IN (SELECT turn_id FROM turn_steps);

-- Folded text, which a search reads through. Unlike an index, it is erased with its row.
CREATE TABLE turn_words (
  turn_id INTEGER PRIMARY KEY REFERENCES turns ON DELETE CASCADE,
  words TEXT NOT NULL
) STRICT;
INSERT INTO turn_words SELECT id, search_fold(question || ' ' || answer) FROM turns;

CREATE TRIGGER turns_insert AFTER INSERT ON turns BEGIN
  INSERT INTO turn_words VALUES (new.id, search_fold(new.question || ' ' || new.answer)); ${noteSources}
END;
CREATE TRIGGER turns_reword AFTER UPDATE OF answer ON turns WHEN new.answer <> old.answer BEGIN
  UPDATE turn_words SET words = search_fold(new.question || ' ' || new.answer) WHERE turn_id = new.id;
END;
DROP TRIGGER turns_cite;
CREATE TRIGGER turns_cite AFTER UPDATE OF details ON turns BEGIN ${noteSources}
END;
`;
