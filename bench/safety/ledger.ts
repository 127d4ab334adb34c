import type { Failure, Turn } from '../../core/app/api.ts';

type Ending = Pick<Turn, 'id' | 'chatId' | 'question' | 'status'> & { text: string };

/** What the user has done, or has been told is done. */
export type Entry =
  | { type: 'adding'; name: string }
  | { type: 'added'; name: string; version: number }
  | { type: 'removing'; name: string }
  | { type: 'asked'; turn: Pick<Turn, 'id' | 'chatId' | 'question'> }
  | { type: 'writing' }
  | { type: 'answered'; turn: Ending }
  | { type: 'failed'; failure: Failure };

/** The promises that the library has to keep. */
export class Ledger {
  /** The oldest version that each file may have. */
  readonly documents = new Map<string, number>();
  readonly turns = new Map<number, Pick<Turn, 'id' | 'chatId' | 'question'> & Partial<Ending>>();
  readonly failures: Failure[] = [];
  imports = 0;
  answers = 0;

  record(entry: Entry): void {
    if (entry.type === 'added') {
      this.documents.set(entry.name, entry.version);
      this.imports++;
    }
    if (entry.type === 'removing') this.documents.delete(entry.name);
    if (entry.type === 'asked' || entry.type === 'answered') this.turns.set(entry.turn.id, entry.turn);
    if (entry.type === 'answered') this.answers++;
    if (entry.type === 'failed') this.failures.push(entry.failure);
  }
}
