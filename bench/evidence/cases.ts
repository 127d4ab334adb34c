// Public questions, each with its library and the chunks that support its answer.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { bestScores, SCORES_READ } from '../../core/answer/gather/gate.ts';
import { afterSearching, beforeSearching, MOST_SEARCHES, searchAgain } from '../../core/answer/gather/search-policy.ts';
import type { Evidence } from '../../core/answer/types.ts';
import { inTurn } from '../../core/base/turns.ts';
import type { Features } from '../../core/learning/head.ts';
import { averagePrecision, type Ranking } from '../../core/tuning/fit-gate.ts';
import { indexedCorpus, passageId, type Question, readCorpus, readQuestions, stableSample } from '../datasets.ts';
import type { Asked, Lab, Shelf } from './lab.ts';

/** Of each set. */
export const TRAINING_QUESTIONS = 200;

export interface Case extends Asked {
  set: string;
  answers: string[];
  /** For each supporting passage, its chunks. */
  relevant: number[][];
  supporting: Set<number>;
  /** The library without the article that holds the answer. */
  withoutSource(): Case;
}

export async function casesOf(
  lab: Lab,
  set: string,
  split: Question['split'],
  count: number,
  { unanswerable = false, isTimed = false } = {},
): Promise<Case[]> {
  const shelf = await lab.shelf(await indexedCorpus(set), isTimed);
  const titles = new Map(readCorpus(set).map(({ id, title }) => [id, title]));
  const chunks = shelf.db
    .prepare<[], { id: number; documentId: number; path: string }>(
      'SELECT chunks.id, document_id AS documentId, path FROM chunks JOIN documents ON documents.id = document_id',
    )
    .all();
  const byPassage = Map.groupBy(chunks, ({ path }) => passageId(path));
  const questions = readQuestions(set, split).filter((question) => Boolean(question.unanswerable) === unanswerable);
  return stableSample(questions, count).map(({ question, answers, relevant: ids }): Case => {
    const relevant = ids.map((id) => byPassage.get(id)?.map((chunk) => chunk.id) ?? []);
    const isOther = ([id]: [string, unknown]): boolean => !ids.some((own) => titles.get(own) === titles.get(id));
    return {
      ...{ set, shelf, question, answers, relevant, supporting: new Set(relevant.flat()) },
      withoutSource() {
        const documentIds = [...byPassage].filter(isOther).flatMap(([, own]) => own[0]?.documentId ?? []);
        return { ...this, scope: { documentIds }, supporting: new Set() };
      },
    };
  });
}

/** Model-written questions that need no document, asked of a library that is about other things. */
export function generalCases(shelf: Shelf, split: Question['split']): (Asked & Pick<Case, 'answers' | 'relevant'>)[] {
  const { questions } = JSON.parse(readFileSync(join(import.meta.dirname, 'general-questions.json'), 'utf8')) as {
    questions: string[];
  };
  return questions
    .filter((_, at) => at % 2 === Number(split === 'test'))
    .map((line) => line.split(' | '))
    .map(([question = '', ...answers]) => ({ shelf, question, answers, relevant: [] }));
}

export async function firstSearch({ shelf: { search }, question, scope }: Asked): Promise<Evidence[]> {
  return (await search.rerank(question, (await search.retrieve(question, { scope })).hits)).hits;
}

/** The passages after one search, two and three, and what the policy sees before each of them. */
export async function everySearch(asked: Asked): Promise<{ found: Evidence[][]; steps: Features[] }> {
  const { question, shelf } = asked;
  const found = [await firstSearch(asked)];
  const steps = [beforeSearching(question, shelf.search.glimpse(question))];
  for (let searches = 1; searches < MOST_SEARCHES; searches++) {
    const known = found.at(-1) as Evidence[];
    steps.push(afterSearching(searches, question, known));
    found.push(await searchAgain(shelf.search, question, known, searches, {}));
  }
  return { found, steps };
}

export async function rankingOf(asked: Case): Promise<Ranking> {
  const passages = await firstSearch(asked);
  const quality = averagePrecision(passages.slice(0, SCORES_READ).map(({ chunkId }) => asked.supporting.has(chunkId)));
  return { scores: bestScores(passages), quality, isAnswerable: asked.supporting.size > 0 };
}

export async function gateLessons(lab: Lab): Promise<Ranking[]> {
  const squad = await casesOf(lab, 'squad2', 'train', TRAINING_QUESTIONS);
  const both = interleaved(squad, await casesOf(lab, 'multihop', 'train', TRAINING_QUESTIONS));
  return inTurn(
    interleaved(
      both,
      squad.slice(0, 120).map((asked) => asked.withoutSource()),
    ),
    rankingOf,
  );
}

/** Takes one from each list in turn, so that any stretch of the result is a mix. */
export function interleaved<Item>(...lists: Item[][]): Item[] {
  return lists
    .flatMap((list) => list.map((item, at) => ({ item, place: at / list.length })))
    .sort((a, b) => a.place - b.place)
    .map(({ item }) => item);
}
