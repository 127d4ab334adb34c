import { CarrelError } from '../base/errors.ts';
import type { Database } from '../store/database.ts';
import { TURN_COLUMNS, type TurnRow, toTurn } from './turn-rows.ts';
import type { Turn } from './types.ts';

export const missingChat = (): CarrelError => new CarrelError('chat-missing', 'This chat no longer exists.');

export const busyChat = (): CarrelError =>
  new CarrelError('chat-busy', 'This chat is still answering. Wait for the answer, or stop it.');

/**
 * Turns form a tree by their parents, and a chat shows the path to its current turn, which is always a leaf.
 * A running turn is always the current one, so that it can be seen and stopped.
 */
export class TurnTree {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  get(turnId: number): Turn {
    const row = this.#db.prepare<[number], TurnRow>(`SELECT ${TURN_COLUMNS} FROM turns WHERE id = ?`).get(turnId);
    if (!row) throw missingChat();
    return toTurn(row);
  }

  current(chatId: number): Turn {
    const currentId = this.#db.prepare<[number], number>('SELECT current_turn_id FROM chats WHERE id = ?');
    return this.get(currentId.pluck().get(chatId) ?? 0);
  }

  /** Oldest first. */
  pathTo(turnId: number): Turn[] {
    return this.#db
      .prepare<[number], TurnRow>(
        `WITH RECURSIVE path (id) AS (VALUES (?) UNION ALL SELECT parent_id FROM turns JOIN path USING (id))
         SELECT ${TURN_COLUMNS} FROM path JOIN turns USING (id) ORDER BY id`,
      )
      .all(turnId)
      .map(toTurn);
  }

  /** Every branch, oldest turn first. */
  all(chatId: number): Turn[] {
    return this.#db
      .prepare<[number], TurnRow>(`SELECT ${TURN_COLUMNS} FROM turns WHERE chat_id = ? ORDER BY id`)
      .all(chatId)
      .map(toTurn);
  }

  /** Puts a turn on its chat's path, with the turns that followed it when it was last there. */
  show(turnId: number): void {
    const { chatId } = this.get(turnId);
    const leafId = this.#db
      .prepare<[number], number>(
        `WITH RECURSIVE below (id) AS (VALUES (?) UNION ALL SELECT turns.id FROM below JOIN turns ON parent_id = below.id)
         SELECT id FROM below JOIN turns USING (id) ORDER BY shown_order DESC, id DESC LIMIT 1`,
      )
      .pluck()
      .get(turnId);
    const current = this.current(chatId);
    if (leafId === current.id) return;
    if (current.status === 'running') throw busyChat();
    this.makeCurrent(chatId, leafId ?? turnId);
  }

  makeCurrent(chatId: number, leafId: number): void {
    this.#db
      .prepare('UPDATE turns SET shown_order = (SELECT max(shown_order) + 1 FROM turns WHERE chat_id = ?) WHERE id = ?')
      .run(chatId, leafId);
    this.#db.prepare('UPDATE chats SET current_turn_id = ? WHERE id = ?').run(leafId, chatId);
  }

  /** Makes a copy of the path to a turn the whole of another chat. */
  copyPath(turnId: number, chatId: number): void {
    const columns =
      'question, status, answer, details, failure, rating, correction, owner_pid, heartbeat_at, created_at';
    const copyTurn = this.#db.prepare(
      `INSERT INTO turns (chat_id, parent_id, ${columns}) SELECT ?, ?, ${columns} FROM turns WHERE id = ?`,
    );
    const copySteps = this.#db.prepare('INSERT INTO turn_steps SELECT ?, steps FROM turn_steps WHERE turn_id = ?');
    let copyId = 0;
    for (const { id, status } of this.pathTo(turnId)) {
      if (status === 'running') throw busyChat();
      copyId = Number(copyTurn.run(chatId, copyId || null, id).lastInsertRowid);
      copySteps.run(copyId, id);
    }
    this.makeCurrent(chatId, copyId);
  }
}
