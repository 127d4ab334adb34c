// After "Utility-Oriented Visual Evidence Selection for Multimodal Retrieval-Augmented Generation" (Luo et al.): a model is
// asked whether a figure helps, and its logits for True and False rank the figures. One pass each, and no text.
import { hash } from 'node:crypto';
import type { Prompt } from '../../../engine/types.ts';
import { sigmoid } from '../../../learning/maths.ts';
import { type Memory, remembered } from '../../../learning/memory.ts';

/** The spellings of each label. */
export const LABELS = [
  ['True', 'true', ' True', ' true', 'TRUE'],
  ['False', 'false', ' False', ' false', 'FALSE'],
];

export interface Candidate {
  description: string;
  /** Where it is given, the model views it. */
  image?: Uint8Array;
}

export interface Inquiry {
  question: string;
  /** The user's own. */
  image?: Uint8Array;
}

export interface Scorer {
  /** Tells its verdicts from another model's. */
  id: string;
  /** For each of `LABELS`, as the opening of its reply. */
  weigh(prompt: Prompt): Promise<number[]>;
}

export type Wording = (question: string, figure: string) => string;

const DOUBT = 'This figure came from a search and may not be useful.';

export const WORDINGS = {
  needed: (question, figure) =>
    `${figure}${DOUBT} Question: ${question} Does it show what is needed to answer? Reply True or False.`,
  contains: (question, figure) =>
    `${figure}Question: ${question}\n\nTrue or False: the text above contains the answer to the question.`,
} satisfies Record<string, Wording>;

/** Chosen by `bench figures --split train`. */
export const TEXT_WORDING: Wording = WORDINGS.needed;

/** A raw logit shifts from prompt to prompt, and the difference does not. */
export const chanceOf = ([yes = 0, no = 0]: number[]): number => sigmoid(yes - no);

export function probePrompt({ question, image }: Inquiry, candidate: Candidate, wording = TEXT_WORDING): Prompt {
  if (!candidate.image) {
    return { turns: [{ role: 'user', text: wording(question, `${candidate.description.replace(/\s+/g, ' ')}\n\n`) }] };
  }
  const together = image ? 'The first image belongs to the question. Judge the second, taken together with it. ' : '';
  const images = image ? [image, candidate.image] : [candidate.image];
  return { turns: [{ role: 'user', text: WORDINGS.needed(question, together), images }] };
}

/** The logits of each candidate, which depend on no other. What the model reads is the key, so a copy is scored once. */
export async function probe(scorer: Scorer, memory: Memory, prompts: Prompt[]): Promise<number[][]> {
  const verdicts: number[][] = [];
  for (const prompt of prompts) {
    const read = 'raw' in prompt ? prompt : prompt.turns.map(({ text, images }) => [text, images?.map(digest)]);
    verdicts.push(await remembered(memory, [scorer.id, 'probe', read], () => scorer.weigh(prompt)));
  }
  return verdicts;
}

const digest = (image: Uint8Array): string => hash('sha256', image);

/** Best first. Ties keep their order. */
export function rankBy<Item>(items: Item[], scores: number[]): { item: Item; score: number }[] {
  return items.map((item, at) => ({ item, score: scores[at] as number })).sort((a, b) => b.score - a.score);
}
