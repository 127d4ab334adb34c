// The product's own search and stages over a library, with every model's verdict kept on disk, so a run can resume.

import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { type Found, findEvidence } from '../../core/answer/gather/evidence.ts';
import { select } from '../../core/answer/gather/select.ts';
import { Surprisal } from '../../core/answer/gather/small-models.ts';
import { Run } from '../../core/answer/run.ts';
import type { Heads } from '../../core/answer/stages/heads.ts';
import { StageRunner } from '../../core/answer/stages/runner.ts';
import type { StageContext } from '../../core/answer/stages/stage.ts';
import { STAGE_NAMES, type StageName } from '../../core/answer/stages/types.ts';
import type { Evidence } from '../../core/answer/types.ts';
import { labelSources } from '../../core/answer/write/markers.ts';
import { buildPrompt } from '../../core/answer/write/prompt.ts';
import { createRuntime } from '../../core/app/runtime.ts';
import { packageRoot } from '../../core/base/paths.ts';
import { inTurn } from '../../core/base/turns.ts';
import { feedbackIn } from '../../core/chats/feedback.ts';
import { capacityFor } from '../../core/engine/capacity.ts';
import { decode } from '../../core/engine/decode.ts';
import { LlamaModel } from '../../core/engine/llama/model.ts';
import { createSampler, DEFAULT_SAMPLING } from '../../core/engine/samplers/sampler.ts';
import { scoreText } from '../../core/engine/score.ts';
import type { Generation, Prompt } from '../../core/engine/types.ts';
import { inspectModel } from '../../core/gguf/inspect.ts';
import { type Memory, remembered } from '../../core/learning/memory.ts';
import { seededRandom } from '../../core/learning/random.ts';
import { type TestModel, testModel, testModelsFolder } from '../../core/models/testing.ts';
import { Search } from '../../core/search/search.ts';
import type { Encoders, Scope } from '../../core/search/types.ts';
import type { Database } from '../../core/store/database.ts';
import { openStore, type Store } from '../../core/store/store.ts';
import { cachedJudge, type Teacher } from '../../core/tuning/judge.ts';
import type { LessonParts } from '../../core/tuning/lessons.ts';
import { StoredAdapter } from '../../core/tuning/stored-adapter.ts';
import { noKeychain } from '../datasets.ts';
import type { Tutor } from './training/lesson.ts';

/** More than the starter model's own 512, so that no baseline's prompt is cut. Its positions are relative. */
const CONTEXT = 2048;
const LONGEST_REPLY = { 'text-to-text': 24, chat: 48, completion: 24 };

export interface Shelf {
  db: Database;
  search: Search;
}

export interface Asked {
  shelf: Shelf;
  question: string;
  scope?: Scope;
}

export interface Generator extends Tutor {
  /** Not remembered, and so fit for timing. */
  write(prompt: Prompt, maxTokens?: number): Promise<Generation>;
}

function openMemory(): Memory {
  const folder = join(packageRoot, '.cache', 'bench');
  mkdirSync(folder, { recursive: true });
  const db = new Sqlite(join(folder, 'verdicts.db'));
  db.exec(
    'PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF; CREATE TABLE IF NOT EXISTS verdicts (key PRIMARY KEY, value)',
  );
  const read = db.prepare<[string], string>('SELECT value FROM verdicts WHERE key = ?').pluck();
  const write = db.prepare('INSERT OR REPLACE INTO verdicts VALUES (?, ?)');
  return { get: (key) => read.get(key), set: (key, value) => write.run(key, value) };
}

export class Lab implements AsyncDisposable {
  readonly runtime = createRuntime({ models: testModelsFolder });
  readonly memory = openMemory();
  readonly #surprisal = new Surprisal(this.runtime.smallEngine, this.runtime.models);
  readonly #stores: Store[] = [];
  readonly #models: LlamaModel[] = [];

  readonly relevanceOf = (query: string, texts: string[]): Promise<number[]> =>
    Promise.all(
      texts.map((text) =>
        remembered(
          this.memory,
          ['rerank', query, text],
          async () => (await this.runtime.encoders.rerank(query, [text]))[0] as number,
        ),
      ),
    );

  readonly encoders: Encoders = {
    ...this.runtime.encoders,
    rerank: this.relevanceOf,
    embed: (texts) =>
      inTurn(texts, async (text) => {
        const embed = async (): Promise<number[]> => [...((await this.runtime.encoders.embed([text]))[0] ?? [])];
        return Float32Array.from(await remembered(this.memory, ['embed', text], embed));
      }),
  };

  /** With `isTimed`, the encoders remember nothing. */
  async shelf(home: string, isTimed = false): Promise<Shelf> {
    const store = await openStore({ home, keychain: noKeychain });
    this.#stores.push(store);
    // Decrypting the same pages again is most of a search.
    if (!isTimed) store.db.pragma('cache_size = -200000');
    const encoders = isTimed ? this.runtime.encoders : this.encoders;
    return { db: store.db, search: new Search({ db: store.db, encoders, adapter: new StoredAdapter(store.db) }) };
  }

  tuningParts(shelf: Shelf): LessonParts {
    return {
      ...shelf,
      feedback: feedbackIn(shelf.db),
      judgeId: 'reranker',
      whenIdle: async () => {},
      signal: new AbortController().signal,
    };
  }

  async generator(name: TestModel, longestReply?: number): Promise<Generator> {
    const model = await LlamaModel.load(await inspectModel(await testModel(name)));
    this.#models.push(model);
    const { tokenizer } = model;
    const target = await model.open(capacityFor(model.facts, CONTEXT, 15, 512));
    const sampler = createSampler({ ...DEFAULT_SAMPLING, temperature: 0 }, 0);
    const call = { signal: new AbortController().signal, emit: () => {}, target, sampler, treeSize: 0 };
    const write: Generator['write'] = (prompt, maxTokens = longestReply ?? LONGEST_REPLY[tokenizer.kind]) =>
      decode({
        ...call,
        maxTokens,
        prompt: tokenizer.encode(prompt),
        vocabulary: tokenizer.vocabulary(prompt),
        stop: [],
      });
    const teacher: Teacher = {
      id: longestReply ? `${name} ${longestReply}` : name,
      reply: (prompt) => write(prompt).then(({ text, stats }) => ({ text, promptTokens: stats.promptTokens })),
      logChances: async (prompt, reply) =>
        (await scoreText(model, target, prompt, reply)).map(({ logChance }) => logChance),
    };
    return {
      write,
      judge: cachedJudge(teacher, this.memory),
      promptFor: (question, passages) =>
        buildPrompt(tokenizer.kind, { question, history: [], sources: labelSources(passages, question) }),
      relevanceOf: this.relevanceOf,
      random: seededRandom(1),
    };
  }

  context({ shelf: { db, search }, question }: Asked, heads: Heads): StageContext {
    return {
      db,
      question,
      heads,
      relevanceOf: (texts, query = question) => search.relevance(query, texts),
      surpriseAt: (text) => remembered(this.memory, ['surprise', text], () => this.#surprisal.of(text)),
      remark: () => {},
    };
  }

  /** What the product would give the starter model, with these stages on. Unless it `mayDecline`, it answers anyway. */
  async find(
    asked: Asked,
    heads: Heads,
    on: StageName[],
    mayDecline = on.includes('abstain'),
  ): Promise<Found & { read: Evidence[] }> {
    const run = new Run({});
    const switches = Object.fromEntries(STAGE_NAMES.map((name) => [name, on.includes(name)]));
    const stages = new StageRunner(this.context(asked, heads), switches, run);
    const { question, scope } = asked;
    const insist = mayDecline ? undefined : 'answer';
    const found = await findEvidence(asked.shelf.search, { question, scope, insist }, stages, run);
    const failed = run.answer.why?.find(({ remark }) => remark?.startsWith('It failed'));
    if (failed) throw new Error(`The stage ${failed.stage} did not run. ${failed.remark}`);
    return {
      ...found,
      read: found.isDeclined ? [] : found.isChosen ? found.passages : select(found.passages, 'text-to-text'),
    };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const each of [...this.#stores, ...this.#models]) each.close();
    await this.runtime.close();
  }
}
