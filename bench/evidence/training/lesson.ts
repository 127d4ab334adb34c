import { type Sentence, sentencesIn } from '../../../core/answer/gather/excerpts.ts';
import type { Evidence } from '../../../core/answer/types.ts';
import type { Prompt } from '../../../core/engine/types.ts';
import type { Random } from '../../../core/learning/random.ts';
import type { Teacher } from '../../../core/tuning/judge.ts';

/** A training question, with the passages that reach the stage which is being trained. */
export interface Lesson {
  question: string;
  answers: string[];
  passages: Evidence[];
  /** The chunks that are known to support the answer. */
  supporting: Set<number>;
}

export interface Tutor {
  judge: Teacher;
  promptFor(question: string, passages: Evidence[]): Prompt;
  relevanceOf(query: string, texts: string[]): Promise<number[]>;
  random: Random;
}

export async function replyFrom({ judge, promptFor }: Tutor, question: string, passages: Evidence[]): Promise<string> {
  return (await judge.reply(promptFor(question, passages))).text;
}

export function sentencesOfLesson({ question, passages }: Lesson, tutor: Tutor): Promise<Sentence[]> {
  return sentencesIn(passages, (texts) => tutor.relevanceOf(question, texts));
}
