// EffComp: a keep or drop for each sentence. What is kept stays word for word and in order.
import { sentenceFeatures } from '../../learning/features.ts';
import { scoresOf } from '../../learning/head.ts';
import { argmax } from '../../learning/maths.ts';
import type { EvidenceStage } from '../stages/stage.ts';
import { sentencesIn, showing } from './excerpts.ts';

/** The likeliest sentence always stays. */
export function likeliestMask(scores: number[]): boolean[] {
  const best = argmax(scores);
  return scores.map((score, at) => score > 0 || at === best);
}

export const pruneSentences: EvidenceStage = async (passages, { question, heads, relevanceOf, remark }) => {
  const sentences = await sentencesIn(passages, relevanceOf);
  const mask = likeliestMask(scoresOf(heads.prune, sentenceFeatures(question, sentences)));
  const kept = sentences.filter((_, at) => mask[at]);
  remark(`Kept ${kept.length} of ${sentences.length} sentences.`);
  return showing(passages, kept);
};
