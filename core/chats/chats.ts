import type { AnswerEvent } from '../answer/answer.ts';
import type { Answerer } from '../answer/answerer.ts';
import { plainText } from '../answer/cite/citations.ts';
import { applyEvent, closeUnfinished } from '../answer/progress.ts';
import type { AnswerRequest, Exchange } from '../answer/types.ts';
import { checkQuestion } from '../answer/understand/question.ts';
import { type Failure, toFailure } from '../base/errors.ts';
import type { Database } from '../store/database.ts';
import { explainStoreError } from '../store/failures.ts';
import { ChatCaches } from './caches.ts';
import { ChatStore, type Claim, type Placement } from './chat-store.ts';
import { withPreset } from './presets.ts';
import type { ChatEvent, ChatInfo, Turn } from './types.ts';

const HEARTBEAT_MS = 2000;
/** A process id can be used again, so a long silence also counts as its owner's death. */
const SILENCE_MS = 60_000;

const INTERRUPTED = { code: 'interrupted', message: 'Carrel closed before this answer was finished.' };

export interface ChatsOptions {
  db: Database;
  answerer: Pick<Answerer, 'answer' | 'ahead'>;
  emit: (event: ChatEvent) => void;
}

export interface AskOptions extends Omit<AnswerRequest, 'question' | 'history' | 'scope'>, Placement {}

interface Running {
  turn: Turn;
  controller: AbortController;
  ended: Promise<void>;
}

/** Runs turns and keeps them. Several processes may share the database, each running its own turns. */
export class Chats {
  static readonly #open = new Set<Chats>();
  readonly caches: ChatCaches;
  readonly #store: ChatStore;
  readonly #answerer: ChatsOptions['answerer'];
  readonly #emit: ChatsOptions['emit'];
  readonly #running = new Map<number, Running>();
  readonly #unsaved = new Map<number, Turn>();

  constructor({ db, answerer, emit }: ChatsOptions) {
    this.#store = new ChatStore(db);
    this.caches = new ChatCaches(db);
    this.caches.sweep();
    this.#answerer = answerer;
    this.#emit = emit;
    Chats.#open.add(this);
    this.#closeAbandoned();
  }

  list(): ChatInfo[] {
    return this.#store.list();
  }

  /** A running turn comes with its progress so far. */
  turns(chatId: number, brief = false): Turn[] {
    this.#closeAbandoned();
    return this.#store
      .turns(chatId, brief)
      .map((turn) => structuredClone(this.#running.get(turn.id)?.turn ?? this.#unsaved.get(turn.id)) ?? turn);
  }

  show(turnId: number): void {
    this.#closeAbandoned();
    this.#store.show(turnId);
  }

  /** Returns the stored turn at once. Events bring its answer. */
  ask(chatId: number | undefined, text: string, options: AskOptions): Turn {
    const question = checkQuestion(text);
    this.#closeAbandoned();
    // While it cannot be saved, this names the cause. The chat would otherwise seem to be still answering.
    for (const unsaved of this.#unsaved.values()) if (unsaved.chatId === chatId) this.#store.save(unsaved);
    const { turn, earlier, replaced, scope, preset } = this.#store.begin(chatId, question, options);
    const isRetry = replaced?.status === 'done' && replaced.question === question && !options.insist;
    const cacheFolder = this.caches.open(turn.chatId);
    const request = withPreset(
      { ...options, question, scope, history: historyOf(earlier), isRetry, cacheFolder },
      preset,
    );
    const controller = new AbortController();
    const live = structuredClone(turn);
    const ended = this.#run(live, request, controller);
    this.#running.set(turn.id, { turn: live, controller, ended });
    this.#emit({ type: 'turn', turn });
    return turn;
  }

  /** The question as it stands in the window, so that work on it can begin. */
  follow(chatId: number | undefined, question: string, { scope, preset, ...options }: AskOptions): void {
    if (this.#running.size > 0) return;
    const chat = chatId === undefined ? undefined : this.#store.get(chatId);
    const request = {
      ...options,
      question: question.toWellFormed(),
      scope: scope === undefined ? chat?.scope : (scope ?? undefined),
      history: historyOf(chat ? this.#store.turns(chat.id, true) : []),
      cacheFolder: chat && this.caches.find(chat.id),
    };
    const chosen = preset === undefined ? chat && this.#store.preset(chat.id) : (preset ?? undefined);
    this.#answerer.ahead.follow(withPreset(request, chosen));
  }

  async stop(turnId: number): Promise<void> {
    const running = this.#running.get(turnId);
    running?.controller.abort();
    await running?.ended;
    // Another process learns of the stop at its next heartbeat.
    const claim = running ? undefined : this.#store.claims().find(({ turn }) => turn.id === turnId);
    if (claim) this.#closeClaim(claim, { status: 'stopped' });
  }

  async remove(chatId: number): Promise<void> {
    const running = [...this.#running.values()].filter(({ turn }) => turn.chatId === chatId);
    await Promise.all(running.map(({ turn }) => this.stop(turn.id)));
    this.#store.remove(chatId);
    this.caches.sweep();
  }

  async close(): Promise<void> {
    await Promise.all([...this.#running.keys()].map((turnId) => this.stop(turnId)));
    this.#saveUnsaved();
    Chats.#open.delete(this);
  }

  async #run(turn: Turn, request: AnswerRequest, controller: AbortController): Promise<void> {
    const { signal } = controller;
    const heartbeat = setInterval(() => {
      try {
        if (!this.#store.save(turn)) controller.abort();
      } catch {
        // A busy database costs one snapshot. The last save reports a failure that lasts.
      }
    }, HEARTBEAT_MS);
    const onEvent = (event: AnswerEvent): void => {
      applyEvent(turn.answer, event);
      this.#emit({ type: 'answer', chatId: turn.chatId, turnId: turn.id, event });
    };
    // The reply that names the turn goes out before its first event.
    await new Promise((resolve) => setImmediate(resolve));

    let ended: Turn;
    try {
      const answer = await this.#answerer.answer(request, { signal, onEvent });
      ended = { ...turn, status: signal.aborted ? 'stopped' : 'done', answer };
    } catch (error) {
      const answer = closeUnfinished(turn.answer, Date.now() - turn.createdAt);
      ended = { ...turn, status: 'failed', answer, failure: toFailure(explainStoreError(error)) };
    }
    clearInterval(heartbeat);
    this.#running.delete(turn.id);
    const failure = this.#keep(ended);
    this.caches.sweep();
    const notes = [...ended.answer.notes, ...(failure ? [`This answer could not be saved: ${failure.message}`] : [])];
    this.#emit({ type: 'turn', turn: { ...ended, answer: { ...ended.answer, notes } } });
  }

  /** An ended turn that cannot be saved, as on a full disk, waits in memory for the next chance. */
  #keep(turn: Turn): Failure | undefined {
    try {
      this.#store.save(turn);
      this.#unsaved.delete(turn.id);
      return undefined;
    } catch (error) {
      this.#unsaved.set(turn.id, turn);
      return toFailure(explainStoreError(error));
    }
  }

  #saveUnsaved(): void {
    for (const turn of [...this.#unsaved.values()]) if (this.#keep(turn)) return;
  }

  #closeAbandoned(): void {
    this.#saveUnsaved();
    for (const claim of this.#store.claims()) {
      if (!this.#isOwned(claim)) this.#closeClaim(claim, { status: 'failed', failure: INTERRUPTED });
    }
  }

  #isOwned({ turn, pid, heartbeatAt }: Claim): boolean {
    const holds = (chats: Chats): boolean => chats.#running.has(turn.id) || chats.#unsaved.has(turn.id);
    if (holds(this)) return true;
    // This process may have opened the library before, or have been given its predecessor's id.
    const isAlive = pid === process.pid ? Chats.#open.values().some(holds) : processExists(pid);
    return isAlive && Date.now() - heartbeatAt < SILENCE_MS;
  }

  #closeClaim({ turn, heartbeatAt }: Claim, outcome: Pick<Turn, 'status' | 'failure'>): void {
    const closed = { ...turn, ...outcome, answer: closeUnfinished(turn.answer, heartbeatAt - turn.createdAt) };
    this.#keep(closed);
    this.#emit({ type: 'turn', turn: closed });
  }
}

function historyOf(turns: Turn[]): Exchange[] {
  return turns
    .filter(({ status }) => status !== 'failed')
    .map(({ question, answer }) => ({ question, answer: plainText(answer) }))
    .filter(({ answer }) => answer !== '');
}

function processExists(pid: number): boolean {
  try {
    // A restored turn has no owner, and 0 would name this process's group.
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
