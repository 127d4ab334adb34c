import { dirname } from 'node:path';
import type { Rating } from '../answer/answer.ts';
import type { Preset } from '../answer/preset.ts';
import { CarrelError } from '../base/errors.ts';
import type { Step } from '../engine/types.ts';
import { hasDocument } from '../library/named.ts';
import type { Scope } from '../search/types.ts';
import { type Database, purgeLog } from '../store/database.ts';
import { withReserve } from '../store/space.ts';
import { withoutQuotes } from '../store/unquote.ts';
import { TURN_COLUMNS, type TurnRow, toTurn } from './turn-rows.ts';
import { busyChat, missingChat, TurnTree } from './turn-tree.ts';
import type { ChatInfo, Turn } from './types.ts';

const TITLE_LENGTH = 80;
const LONGEST_TITLE = 200;

type ChatRow = Omit<ChatInfo, 'scope'> & { scope: string | null };
const CHAT_COLUMNS = 'id, title, updated_at AS updatedAt, scope';

/** A running turn, with the process that runs it and when that was last heard from. */
export interface Claim {
  turn: Turn;
  pid: number;
  heartbeatAt: number;
}

/** The chat keeps its `scope` and `preset` where they are absent, and `null` clears them. */
export interface Placement {
  /** The new turn becomes another version of this one, in place of following the chat's last. */
  replaces?: number;
  scope?: Scope | null;
  preset?: Preset | null;
}

export interface Begun {
  turn: Turn;
  earlier: Turn[];
  replaced?: Turn;
  scope?: Scope;
  preset?: Preset;
}

const toChat = ({ scope, ...chat }: ChatRow): ChatInfo => ({ ...chat, ...(scope && { scope: JSON.parse(scope) }) });

function titleOf(text: string, length = TITLE_LENGTH): string {
  const letters = [
    ...text
      .slice(0, 4 * length)
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim()
      .toWellFormed(),
  ];
  return letters.length > length ? `${letters.slice(0, length - 1).join('')}…` : letters.join('');
}

/** Chats in the database. Nothing that was asked or answered is overwritten. */
export class ChatStore {
  readonly #db: Database;
  readonly #tree: TurnTree;

  constructor(db: Database) {
    this.#db = db;
    this.#tree = new TurnTree(db);
  }

  list(): ChatInfo[] {
    return this.#db
      .prepare<[], ChatRow>(`SELECT ${CHAT_COLUMNS} FROM chats ORDER BY updated_at DESC, current_turn_id DESC`)
      .all()
      .map(toChat);
  }

  get(chatId: number): ChatInfo {
    const row = this.#db.prepare<[number], ChatRow>(`SELECT ${CHAT_COLUMNS} FROM chats WHERE id = ?`).get(chatId);
    if (!row) throw missingChat();
    return toChat(row);
  }

  /** The shown path, oldest first. `brief` leaves out the steps of all turns but the last. */
  turns(chatId: number, brief = false): Turn[] {
    return this.#tree
      .pathTo(this.#tree.current(chatId).id)
      .map((turn, index, { length }) => (brief && index < length - 1 ? turn : this.#withSteps(turn)));
  }

  /** Of every branch, without their steps. */
  allTurns(chatId: number): Turn[] {
    return this.#tree.all(chatId);
  }

  steps(turnId: number): Step[] {
    const steps = this.#db.prepare<[number], string>('SELECT steps FROM turn_steps WHERE turn_id = ?');
    return JSON.parse(steps.pluck().get(turnId) ?? '[]');
  }

  #withSteps(turn: Turn): Turn {
    if (turn.answer.stats) turn.answer.stats.steps = this.steps(turn.id);
    return turn;
  }

  /** Stores the question as this process's running turn, in a new chat if none is named. */
  begin(chatId: number | undefined, question: string, { replaces, scope, preset }: Placement = {}): Begun {
    const db = this.#db;
    return this.#atomically(() => {
      const now = Date.now();
      const current = chatId === undefined ? undefined : this.#tree.current(chatId);
      if (current?.status === 'running') throw busyChat();
      const replaced = replaces === undefined ? undefined : this.#tree.get(replaces);
      if (replaced && replaced.chatId !== chatId) {
        throw new CarrelError('bad-request', 'The turn to replace is in another chat.');
      }
      const parentId = replaced ? replaced.parentId : current?.id;
      const id = chatId ?? this.#create(titleOf(question));
      const { lastInsertRowid } = db
        .prepare(
          `INSERT INTO turns (chat_id, parent_id, question, status, owner_pid, heartbeat_at, created_at)
           VALUES (?, ?, ?, 'running', ?, ?, ?)`,
        )
        .run(id, parentId ?? null, question, process.pid, now, now);
      this.#tree.makeCurrent(id, Number(lastInsertRowid));
      this.#update(id, 'updated_at', now);
      if (scope !== undefined) this.#update(id, 'scope', scope && JSON.stringify(scope));
      if (preset !== undefined) this.setPreset(id, preset);
      const earlier = parentId === undefined ? [] : this.#tree.pathTo(parentId);
      return { turn: this.#tree.current(id), earlier, replaced, scope: this.get(id).scope, preset: this.preset(id) };
    });
  }

  /** False when the turn is gone, or is saved as running though someone has asked for it to stop. */
  save(turn: Turn): boolean {
    // A document may have been removed while the answer was being written.
    return this.#atomically(() =>
      this.#write({ ...turn, answer: withoutQuotes(turn.answer, (id) => !hasDocument(this.#db, id)) }),
    );
  }

  #write({ id, status, answer: { text, stats, ...details }, failure }: Turn): boolean {
    const { changes } = this.#db
      .prepare(
        `UPDATE turns SET status = :status, answer = :text, details = :details, failure = :failure, heartbeat_at = :now
         WHERE id = :id AND NOT (:status = 'running' AND status = 'stopped')`,
      )
      .run({
        id,
        status,
        text,
        details: JSON.stringify({ ...details, stats: stats && { ...stats, steps: [] } }),
        failure: failure ? JSON.stringify(failure) : null,
        now: Date.now(),
      });
    if (changes > 0 && stats) {
      this.#db.prepare('INSERT OR REPLACE INTO turn_steps VALUES (?, ?)').run(id, JSON.stringify(stats.steps));
    }
    return changes > 0;
  }

  claims(): Claim[] {
    return this.#db
      .prepare<[], TurnRow & { owner_pid: number; heartbeat_at: number }>(
        `SELECT ${TURN_COLUMNS} FROM turns WHERE status = 'running'`,
      )
      .all()
      .map((row) => ({ turn: this.#withSteps(toTurn(row)), pid: row.owner_pid, heartbeatAt: row.heartbeat_at }));
  }

  show(turnId: number): void {
    this.#atomically(() => this.#tree.show(turnId));
  }

  /** Starts a chat with a copy of the path to this turn, and with the scope and preset of its chat. */
  branch(turnId: number): ChatInfo {
    return this.#atomically(() => {
      const { id: from, title } = this.get(this.#tree.get(turnId).chatId);
      const id = this.#create(`${titleOf(title.replace(/ \(branch\)$/, ''))} (branch)`);
      this.#db
        .prepare('UPDATE chats SET (scope, preset) = (SELECT scope, preset FROM chats WHERE id = ?) WHERE id = ?')
        .run(from, id);
      this.#tree.copyPath(turnId, id);
      return this.get(id);
    });
  }

  rate(turnId: number, rating: Rating | null): void {
    const { changes } = this.#db.prepare('UPDATE turns SET rating = ? WHERE id = ?').run(rating, turnId);
    if (changes === 0) throw missingChat();
  }

  correct(turnId: number, correction: string | null): void {
    const text = correction?.trim().toWellFormed() || null;
    const { changes } = this.#db.prepare('UPDATE turns SET correction = ? WHERE id = ?').run(text, turnId);
    if (changes === 0) throw missingChat();
  }

  noteOpened(turnId: number, number: number): void {
    this.#db.prepare('INSERT OR IGNORE INTO opened_citations SELECT id, ? FROM turns WHERE id = ?').run(number, turnId);
  }

  rename(chatId: number, text: string): ChatInfo {
    const title = titleOf(text.trim(), Number.POSITIVE_INFINITY);
    if (!title) throw new CarrelError('bad-title', 'A chat needs a title.');
    if ([...title].length > LONGEST_TITLE) {
      throw new CarrelError('bad-title', `A title can have ${LONGEST_TITLE} characters at most.`);
    }
    this.#update(chatId, 'title', title);
    return this.get(chatId);
  }

  preset(chatId: number): Preset | undefined {
    const json = this.#db.prepare<[number], string | null>('SELECT preset FROM chats WHERE id = ?').pluck().get(chatId);
    return json ? JSON.parse(json) : undefined;
  }

  setPreset(chatId: number, preset: Preset | null): void {
    this.#update(chatId, 'preset', preset && JSON.stringify(preset));
  }

  remove(chatId: number): void {
    withReserve(dirname(this.#db.name), () => {
      this.#db.prepare('DELETE FROM chats WHERE id = ?').run(chatId);
      purgeLog(this.#db);
    });
  }

  #create(title: string): number {
    const insert = this.#db.prepare('INSERT INTO chats (title, created_at, updated_at) VALUES (:title, :now, :now)');
    return Number(insert.run({ title, now: Date.now() }).lastInsertRowid);
  }

  #update(chatId: number, column: 'title' | 'scope' | 'preset' | 'updated_at', value: string | number | null): void {
    const { changes } = this.#db.prepare(`UPDATE chats SET ${column} = ? WHERE id = ?`).run(value, chatId);
    if (changes === 0) throw missingChat();
  }

  #atomically<Result>(work: () => Result): Result {
    return this.#db.transaction(work).immediate();
  }
}
