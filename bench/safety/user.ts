import type { Connection } from '../../core/app/api.ts';
import { ask, call } from '../../core/app/testing/client.ts';
import { CarrelError, toFailure } from '../../core/base/errors.ts';
import { writeVersion } from './files.ts';
import type { Entry } from './ledger.ts';

/** Adds, removes and asks through the message map, and reports each reply that it gets. */
export class User {
  readonly #core: Connection;
  readonly #folder: string;
  readonly #report: (entry: Entry) => void;

  constructor(core: Connection, folder: string, report: (entry: Entry) => void) {
    this.#core = core;
    this.#folder = folder;
    this.#report = report;
    core.subscribe((event) => {
      if (event.type === 'answer' && event.event.type === 'sources') report({ type: 'writing' });
    });
  }

  add(name: string, version: number): Promise<void> {
    return this.#attempt(async () => {
      const path = await writeVersion(this.#folder, name, version);
      this.#report({ type: 'adding', name });
      const [file] = await call(this.#core, 'library.add', { paths: [path] });
      if (file?.status !== 'added') throw new CarrelError('not-added', file?.error ?? `${name} was not read again.`);
      this.#report({ type: 'added', name, version });
    });
  }

  remove(name: string): Promise<void> {
    return this.#attempt(async () => {
      const document = (await call(this.#core, 'library.list')).find((info) => info.name === name);
      if (!document) return;
      this.#report({ type: 'removing', name });
      await call(this.#core, 'library.remove', { documentId: document.id });
    });
  }

  /** Goes on with the latest chat, if there is one and `continues` is set. */
  ask(question: string, continues: boolean): Promise<void> {
    return this.#attempt(async () => {
      const [latest] = continues ? await call(this.#core, 'chats.list') : [];
      const { id, chatId, status, answer, failure } = await ask(this.#core, { chatId: latest?.id, question }, (turn) =>
        this.#report({ type: 'asked', turn: { id: turn.id, chatId: turn.chatId, question } }),
      );
      const unsaved = answer.notes.find((note) => note.includes('could not be saved'));
      if (unsaved) throw new CarrelError('not-saved', unsaved);
      this.#report({ type: 'answered', turn: { id, chatId, question, status, text: answer.text } });
      if (failure) throw new CarrelError(failure.code, failure.message);
    });
  }

  #attempt(work: () => Promise<void>): Promise<void> {
    return work().catch((error: unknown) => this.#report({ type: 'failed', failure: toFailure(error) }));
  }
}
