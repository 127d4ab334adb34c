// Questions, each with two passages that hold its answer or lie beside it, as the app would put them to a model.

import type { Evidence } from '../../core/answer/types.ts';
import { buildPrompt } from '../../core/answer/write/prompt.ts';
import type { EngineSetup, Grounds, LoadedModel, Prompt } from '../../core/engine/types.ts';
import { testModel } from '../../core/models/testing.ts';
import { evenSample, type Question, readCorpus, readQuestions } from '../datasets.ts';

export const LONGEST_ANSWER = 40;

export interface Task {
  prompt: Prompt;
  grounds: Grounds;
  answers: string[];
}

export async function pairFor(head: string): Promise<EngineSetup> {
  return head === 'short'
    ? {
        weights: {
          target: await testModel('starter'),
          draft: { kind: 'model', path: await testModel('starter-draft') },
        },
      }
    : { weights: { target: await testModel('smollm2'), draft: { kind: 'copy' } } };
}

export function tasksFor(kind: LoadedModel['kind'], set: string, split: Question['split'], count: number): Task[] {
  const corpus = readCorpus(set);
  const answerable = readQuestions(set, split).filter(({ unanswerable }) => !unanswerable);
  return evenSample(answerable, count).map(({ question, answers, relevant }, index) => {
    const at = corpus.findIndex(({ id }) => id === relevant[0]);
    const neighbour = corpus[at + 1]?.title === corpus[at]?.title ? corpus[at + 1] : corpus[at - 1];
    const pair = [corpus[at], corpus.find(({ id }) => id === relevant[1]) ?? neighbour];
    const passages = (index % 2 ? pair : pair.reverse()).map((passage) => passage?.text ?? '');
    const sources = passages.map((text, page) => ({
      ...({ name: pair[page]?.title, page: page + 1, text } as Evidence),
      label: page + 1,
    }));
    return { prompt: buildPrompt(kind, { question, history: [], sources }), grounds: { question, passages }, answers };
  });
}
