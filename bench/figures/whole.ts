// The product's whole pipeline, with the stage and without it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Answerer } from '../../core/answer/answerer.ts';
import { plainText } from '../../core/answer/cite/citations.ts';
import type { StageSwitches } from '../../core/answer/stages/types.ts';
import { inTurn } from '../../core/base/turns.ts';
import { isRight } from '../../core/learning/grading.ts';
import { figureContent } from '../../core/library/figures.ts';
import { dataFolder, type Question } from '../datasets.ts';
import type { Lab, Shelf } from '../evidence/lab.ts';
import { median, type Row, round } from '../report.ts';
import { placeOf, shelve } from './decks.ts';
import labelled from './document-questions.json' with { type: 'json' };
import { percent, points } from './selection.ts';

function asker({ runtime }: Lab, shelf: Shelf, maxTokens: number) {
  const answerer = new Answerer({ ...shelf, engine: runtime.engine, models: runtime.models });
  const model = { target: 'starter', draft: 'none' };
  return async (question: string, stages: StageSwitches) => {
    const began = performance.now();
    const answer = await answerer.answer({ question, sources: 'documents', model, stages, decoding: { maxTokens } });
    return { ...answer, ms: performance.now() - began };
  };
}

export async function compareWhole(lab: Lab, shelf: Shelf, questions: Question[]): Promise<Row[]> {
  const ask = asker(lab, shelf, 24);
  const outcomes = await inTurn(questions, async ({ question, answers, relevant }) => {
    const on = await ask(question, {});
    const off = await ask(question, { figures: false });
    const stageMs = on.why?.find(({ stage }) => stage === 'figures')?.ms ?? 0;
    return {
      on: Number(isRight(plainText(on), answers)),
      off: Number(isRight(plainText(off), answers)),
      shown: Number(on.figures?.some(({ name, page }) => relevant.includes(placeOf(name, page))) ?? false),
      share: stageMs / on.ms,
    };
  });
  const all = (name: keyof (typeof outcomes)[number]): number[] => outcomes.map((outcome) => outcome[name]);
  return [
    {
      'right, stage on': percent(all('on')),
      'right, stage off': percent(all('off')),
      difference: points(all('on'), all('off')),
      'right figure shown': percent(all('shown')),
      'stage’s % of the time': round(100 * median(all('share'))),
    },
  ];
}

export async function askDocuments(lab: Lab, fresh?: boolean): Promise<Row[]> {
  const names = new Set(labelled.questions.flatMap(({ file }) => file ?? []));
  const files = new Map([...names].map((name) => [name, readFileSync(join(dataFolder, 'documents', name))]));
  const shelf = await shelve(lab, 'documents', files, fresh);
  const ask = asker(lab, shelf, 1);
  return inTurn(labelled.questions, async ({ question, file, page, caption = '' }) => {
    const { figures = [], abstained } = await ask(question, {});
    const rank = figures.findIndex(
      (one) => one.name === file && one.page === page && figureContent(shelf.db, one.id)?.caption.startsWith(caption),
    );
    const wanted = rank < 0 ? `missed${abstained ? ', declined' : ''}` : `place ${rank + 1}`;
    return { question, 'figures shown': figures.length, 'its figure': file ? wanted : 'has none' };
  });
}
