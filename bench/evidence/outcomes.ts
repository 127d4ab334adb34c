// What the models make of a question's evidence.

import { shownText } from '../../core/answer/gather/excerpts.ts';
import { gateDeclines } from '../../core/answer/gather/gate.ts';
import { pickPassages } from '../../core/answer/gather/pick-passages.ts';
import { pruneSentences } from '../../core/answer/gather/prune-sentences.ts';
import type { Heads } from '../../core/answer/stages/heads.ts';
import type { StageContext } from '../../core/answer/stages/stage.ts';
import type { StageName } from '../../core/answer/stages/types.ts';
import type { Evidence } from '../../core/answer/types.ts';
import { quoteAnswer } from '../../core/answer/write/deferral.ts';
import { type Outcome, routeFeatures } from '../../core/answer/write/router.ts';
import { inTurn } from '../../core/base/turns.ts';
import { isRight, isYesOrNo, wordF1 } from '../../core/learning/grading.ts';
import { mean } from '../../core/learning/maths.ts';
import { remembered } from '../../core/learning/memory.ts';
import { testModel } from '../../core/models/testing.ts';
import { pairedDifference, type Row, round } from '../report.ts';
import { type Case, everySearch } from './cases.ts';
import type { Asked, Lab } from './lab.ts';
import { replyFrom, type Tutor } from './training/lesson.ts';
import type { SearchTable } from './training/search-policy.ts';

/** The default stages that choose the evidence. The search policy and the router are trained behind them. */
export const DEFAULT_STAGES: StageName[] = ['search-again', 'select', 'prune'];

async function narrowed(passages: Evidence[], context: StageContext): Promise<Evidence[]> {
  return pruneSentences(await pickPassages(passages, context), context);
}

export interface Graded {
  f1: number;
  right: number;
  tokens: number;
  /** The gold answer is in the text that the model read. */
  survives: number;
  /** So is something of every supporting passage. */
  supported: number;
}

export function survival(
  { answers, relevant }: Pick<Case, 'answers' | 'relevant'>,
  read: Evidence[],
): Pick<Graded, 'survives' | 'supported'> {
  const supported = relevant.every((chunks) => read.some(({ chunkId }) => chunks.includes(chunkId)));
  const shown = read.map(shownText).join(' ').replace(/\s+/g, ' ').toLowerCase();
  const survives = isYesOrNo(answers) ? supported : answers.some((answer) => shown.includes(answer.toLowerCase()));
  return { survives: 100 * Number(survives), supported: 100 * Number(supported) };
}

export async function grade(
  { judge, promptFor }: Tutor,
  asked: Pick<Case, 'question' | 'answers' | 'relevant'>,
  read: Evidence[],
): Promise<Graded> {
  // A question that was declined counts as wrong.
  if (read.length === 0) return { f1: 0, right: 0, tokens: 0, survives: 0, supported: 0 };
  const { text, promptTokens: tokens } = await judge.reply(promptFor(asked.question, read));
  return {
    f1: 100 * wordF1(text, asked.answers),
    right: 100 * Number(isRight(text, asked.answers)),
    tokens,
    ...survival(asked, read),
  };
}

export function compared(ours: Graded[], theirs: Graded[], measure: 'f1' | 'right' = 'f1'): Row {
  const both = (key: keyof Graded): string =>
    [ours, theirs].map((all) => round(mean(all.map((each) => each[key])))).join(' / ');
  const [own, other] = [ours.map((each) => each[measure]), theirs.map((each) => each[measure])];
  return {
    [measure === 'f1' ? 'F1' : 'right, %']: both(measure),
    difference: pairedDifference(own, other),
    tokens: both('tokens'),
    'answer kept, %': both('survives'),
  };
}

/** An answer counts if it is right and was given all its supporting passages, so a lucky guess does not. */
export async function searchTable(
  lab: Lab,
  tutor: Tutor,
  heads: Heads,
  asked: Asked & Pick<Case, 'answers' | 'relevant'>,
): Promise<SearchTable> {
  const { found, steps } = await everySearch(asked);
  const counts = async (read: Evidence[]): Promise<boolean> =>
    survival(asked, read).supported > 0 && isRight(await replyFrom(tutor, asked.question, read), asked.answers);
  const isDeclined = gateDeclines(heads.gate, asked.question, found[0] ?? [], 'normal');
  const searched = await inTurn(
    found,
    async (passages) => !isDeclined && counts(await narrowed(passages, lab.context(asked, heads))),
  );
  return { steps, isRight: [await counts([]), ...searched] };
}

export async function readerSays(lab: Lab, question: string, read: Evidence[]): Promise<string> {
  const { text } = await quoteAnswer(lab.runtime.smallEngine, await testModel('reader'), question, read);
  return text.replace(/ \[\d+\]$/, '');
}

export async function routeOutcome(
  lab: Lab,
  [draft, target]: [Tutor, Tutor],
  { question, answers }: Case,
  read: Evidence[],
): Promise<Outcome> {
  const error = (reply: string): number => Number(!isRight(reply, answers));
  return {
    features: routeFeatures(question, read),
    errors: {
      reader: error(
        await remembered(lab.memory, ['reader', question, read.map(shownText)], () => readerSays(lab, question, read)),
      ),
      draft: error(await replyFrom(draft, question, read)),
      target: error(await replyFrom(target, question, read)),
    },
  };
}
