export default `
CREATE TABLE settings (
  name TEXT PRIMARY KEY,
  -- JSON.
  value TEXT NOT NULL
) STRICT;

CREATE TABLE chats (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  title TEXT NOT NULL,
  -- The end of the branch that the chat shows.
  current_turn_id INTEGER,
  created_at INTEGER NOT NULL,
  updated_at INTEGER NOT NULL
) STRICT;

CREATE TABLE turns (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  chat_id INTEGER NOT NULL REFERENCES chats ON DELETE CASCADE,
  -- No cascade: deleting a long chat would pass SQLite's limit on their depth.
  parent_id INTEGER REFERENCES turns,
  question TEXT NOT NULL,
  status TEXT NOT NULL,
  answer TEXT NOT NULL DEFAULT '',
  -- JSON: all of the answer but its text.
  details TEXT NOT NULL DEFAULT '{}',
  failure TEXT,
  -- The process that runs the turn, and when it last saved it.
  owner_pid INTEGER NOT NULL,
  heartbeat_at INTEGER NOT NULL,
  created_at INTEGER NOT NULL
) STRICT;

CREATE INDEX turns_by_chat ON turns (chat_id);
CREATE INDEX turns_by_parent ON turns (parent_id);
CREATE INDEX running_turns ON turns (status) WHERE status = 'running';
`;
