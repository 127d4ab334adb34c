import { emptyAnswer } from '../answer/progress.ts';
import { CarrelError } from '../errors.ts';
import type { Scope } from '../search/types.ts';
import { type Database, purgeLog } from '../store/database.ts';
import type { ChatInfo, Turn } from './types.ts';
import { withoutQuotes } from './unquote.ts';

const TITLE_LENGTH = 80;

interface TurnRow {
  id: number;
  chat_id: number;
  question: string;
  status: Turn['status'];
  answer: string;
  details: string;
  failure: string | null;
  created_at: number;
}

/** A running turn, with the process that runs it and when that was last heard from. */
export interface Claim {
  turn: Turn;
  pid: number;
  heartbeatAt: number;
}

function toTurn({ id, chat_id, question, status, answer, details, failure, created_at }: TurnRow): Turn {
  return {
    id,
    chatId: chat_id,
    question,
    status,
    answer: { ...emptyAnswer(), ...JSON.parse(details), text: answer },
    ...(failure && { failure: JSON.parse(failure) }),
    createdAt: created_at,
  };
}

function titleOf(question: string): string {
  const letters = [...question.slice(0, 4 * TITLE_LENGTH).replace(/\s+/g, ' ')];
  return letters.length > TITLE_LENGTH ? `${letters.slice(0, TITLE_LENGTH - 1).join('')}…` : letters.join('');
}

/** Chats in the database. Turns form a tree by their parents, and a chat shows the path to its current turn. */
export class ChatStore {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  list(): ChatInfo[] {
    return this.#db
      .prepare<[], Omit<ChatInfo, 'scope'> & { scope: string | null }>(
        'SELECT id, title, updated_at AS updatedAt, scope FROM chats ORDER BY updated_at DESC, current_turn_id DESC',
      )
      .all()
      .map(({ scope, ...chat }) => ({ ...chat, ...(scope && { scope: JSON.parse(scope) }) }));
  }

  /** Oldest first. */
  turns(chatId: number): Turn[] {
    const rows = this.#db
      .prepare<[number], TurnRow>(
        `WITH RECURSIVE path (id) AS (
           SELECT current_turn_id FROM chats WHERE id = ?
           UNION ALL SELECT parent_id FROM turns JOIN path USING (id)
         )
         SELECT turns.* FROM path JOIN turns USING (id) ORDER BY id`,
      )
      .all(chatId);
    if (rows.length === 0) throw new CarrelError('chat-missing', 'This chat no longer exists.');
    return rows.map(toTurn);
  }

  /** Stores the question as this process's running turn, in a new chat if none is named. A `null` scope clears the chat's. */
  begin(
    chatId: number | undefined,
    question: string,
    scope?: Scope | null,
  ): { turn: Turn; earlier: Turn[]; scope?: Scope } {
    const db = this.#db;
    const insert = db.transaction(() => {
      const now = Date.now();
      const earlier = chatId === undefined ? [] : this.turns(chatId);
      if (earlier.at(-1)?.status === 'running') {
        throw new CarrelError('chat-busy', 'This chat is still answering. Wait for the answer, or stop it.');
      }
      const id =
        chatId ??
        db
          .prepare('INSERT INTO chats (title, created_at, updated_at) VALUES (?, ?, ?)')
          .run(titleOf(question), now, now).lastInsertRowid;
      const row = db
        .prepare(
          `INSERT INTO turns (chat_id, parent_id, question, status, owner_pid, heartbeat_at, created_at)
           VALUES (?, ?, ?, 'running', ?, ?, ?) RETURNING *`,
        )
        .get(id, earlier.at(-1)?.id ?? null, question, process.pid, now, now) as TurnRow;
      db.prepare('UPDATE chats SET current_turn_id = ?, updated_at = ? WHERE id = ?').run(row.id, now, id);
      if (scope !== undefined) {
        db.prepare('UPDATE chats SET scope = ? WHERE id = ?').run(scope && JSON.stringify(scope), id);
      }
      const stored = db.prepare('SELECT scope FROM chats WHERE id = ?').pluck().get(id) as string | null;
      return { turn: toTurn(row), earlier, scope: stored ? (JSON.parse(stored) as Scope) : undefined };
    });
    return insert.immediate();
  }

  /** False when the turn is gone, or is saved as running though someone has asked for it to stop. */
  save(turn: Turn): boolean {
    const exists = this.#db.prepare('SELECT 1 FROM documents WHERE id = ?');
    // A document may have been removed while the answer was being written.
    const save = (): boolean => this.#write({ ...turn, answer: withoutQuotes(turn.answer, (id) => !exists.get(id)) });
    return this.#db.transaction(save).immediate();
  }

  #write({ id, status, answer: { text, ...details }, failure }: Turn): boolean {
    const { changes } = this.#db
      .prepare(
        `UPDATE turns SET status = :status, answer = :text, details = :details, failure = :failure, heartbeat_at = :now
         WHERE id = :id AND NOT (:status = 'running' AND status = 'stopped')`,
      )
      .run({
        id,
        status,
        text,
        details: JSON.stringify(details),
        failure: failure ? JSON.stringify(failure) : null,
        now: Date.now(),
      });
    return changes > 0;
  }

  claims(): Claim[] {
    return this.#db
      .prepare<[], TurnRow & { owner_pid: number; heartbeat_at: number }>(
        "SELECT * FROM turns WHERE status = 'running'",
      )
      .all()
      .map((row) => ({ turn: toTurn(row), pid: row.owner_pid, heartbeatAt: row.heartbeat_at }));
  }

  remove(chatId: number): void {
    this.#db.prepare('DELETE FROM chats WHERE id = ?').run(chatId);
    purgeLog(this.#db);
  }
}
