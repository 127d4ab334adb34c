// A signal, with the passages that search finds for it and the models that can be asked about them.
import type { Feedback } from '../answer/answer.ts';
import { buildPrompt } from '../answer/write/prompt.ts';
import type { Prompt } from '../engine/types.ts';
import { dot } from '../learning/maths.ts';
import { best, fuse, type Scores } from '../search/fusion.ts';
import type { KnownScores, Search } from '../search/search.ts';
import type { Hit } from '../search/types.ts';
import { storedVector } from '../search/vectors.ts';
import type { Database } from '../store/database.ts';
import { fromBlob } from '../store/vector.ts';
import { withHeading } from '../text/chunk.ts';
import { words } from '../text/words.ts';
import type { Teacher } from './judge.ts';
import { guideScore } from './objectives/renyi.ts';
import type { Signal } from './signals.ts';
import { type Lesson, TEMPERATURE } from './trainer.ts';
import { verdictsOn } from './verdicts.ts';

export interface LessonParts {
  feedback: Feedback;
  db: Database;
  search: Search;
  /** Names the reranker, which is the judge. */
  judgeId: string;
  reader?: Teacher;
  /** Awaited before a model is asked. */
  whenIdle(): Promise<void>;
  signal: AbortSignal;
}

const BY_FUSION = 40;
const BY_KEYWORD = 10;
const BY_GUIDE = 16;

export class Lessons {
  readonly #parts: LessonParts;
  /** Shared by all lessons. */
  readonly #vectors = new Map<number, Float32Array>();
  /** Those whose passages have been read. */
  readonly documentIds = new Set<number>();

  constructor(parts: LessonParts) {
    this.#parts = parts;
  }

  async of(signal: Signal): Promise<Lesson> {
    const { vector, keyword, cosine } = await this.#match(signal.question);
    const found = [...best(new Map(fuse(keyword, cosine)), BY_FUSION).keys(), ...best(keyword, BY_KEYWORD).keys()];
    const { answer } = signal;
    const guide =
      answer && signal.helpful.length === 0 ? await this.#guide(signal.question, answer, keyword) : undefined;
    const [helpful = [], unhelpful = []] = [signal.helpful, signal.unhelpful].map((ids) => this.#withVectors(ids));
    const pool = this.#withVectors([...new Set([...found, ...(guide?.keys() ?? []), ...helpful, ...unhelpful])]);
    return {
      vector,
      helpful,
      unhelpful,
      pool,
      keyword: new Map(pool.map((id) => [id, keyword.get(id) ?? 0])),
      guide,
      vectorOf: (id) => this.#vectors.get(id) as Float32Array,
      judge: (id) => this.#verdict(this.relevances(signal), id, (hit) => this.#judge(signal.question, hit)),
      read: async (id) => {
        const { db, reader } = this.#parts;
        if (!reader || !answer) return undefined;
        const known = verdictsOn(db, signal, reader.id, answer);
        return this.#verdict(known, id, async (hit) => {
          const logChances = await reader.logChances(readingPrompt(signal.question, hit), answer);
          return logChances.reduce((sum, value) => sum + value, 0);
        });
      },
    };
  }

  relevances(signal: Signal): KnownScores {
    return verdictsOn(this.#parts.db, signal, this.#parts.judgeId);
  }

  async #match(query: string): ReturnType<Search['match']> {
    await this.#parts.whenIdle();
    return this.#parts.search.match(query, this.#parts.signal);
  }

  /** A search that may see the answer. */
  async #guide(question: string, answer: string, byQuestion: Scores): Promise<Scores> {
    const byAnswer = this.#parts.search.byKeyword(answer);
    const both = await this.#match(`${question} ${answer}`);
    const lengthRatio = words(question).length / Math.max(1, words(answer).length);
    const offered = [both.cosine, both.keyword, byAnswer].flatMap((scores) => [...best(scores, BY_GUIDE).keys()]);
    const scores = this.#withVectors(offered).map((id): [number, number] => {
      const meaning = dot(both.vector, this.#vectors.get(id) as Float32Array) / TEMPERATURE;
      return [id, guideScore(meaning, byQuestion.get(id) ?? 0, byAnswer.get(id) ?? 0, lengthRatio)];
    });
    return best(new Map(scores), BY_GUIDE);
  }

  #withVectors(ids: number[]): number[] {
    for (const id of ids) {
      const row = this.#vectors.has(id) ? undefined : storedVector(this.#parts.db, id);
      if (!row) continue;
      this.#vectors.set(id, fromBlob(row.vector));
      this.documentIds.add(row.documentId);
    }
    return ids.filter((id) => this.#vectors.has(id));
  }

  async #judge(question: string, hit: Hit): Promise<number | undefined> {
    return (await this.#parts.search.relevance(question, [withHeading(hit)], this.#parts.signal))[0];
  }

  /** A model that fails gives no verdict, which is not a verdict against the passage. */
  async #verdict(
    known: KnownScores,
    id: number,
    ask: (hit: Hit) => Promise<number | undefined>,
  ): Promise<number | undefined> {
    const { search, whenIdle, signal } = this.#parts;
    const remembered = known.get(id);
    if (remembered !== undefined) return remembered;
    await whenIdle();
    const [hit] = search.hits([[id, 0]]);
    const value = hit && (await ask(hit).catch(() => signal.throwIfAborted()));
    if (typeof value !== 'number' || !Number.isFinite(value)) return undefined;
    known.set(id, value);
    return value;
  }
}

/** For a reader that is given this one passage. */
export function readingPrompt(question: string, hit: Hit): Prompt {
  return buildPrompt('text-to-text', { question, history: [], sources: [{ ...hit, label: 1 }] });
}
