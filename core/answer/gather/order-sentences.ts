// KO-RAG: sentences are ordered by how much they help the model, and cut where they help less than no evidence.
import { likeliestList } from '../../learning/choices.ts';
import { sentenceFeatures, stopFeatures } from '../../learning/features.ts';
import { type Features, scoresOf } from '../../learning/head.ts';
import type { EvidenceStage } from '../stages/stage.ts';
import { type Sentence, sentencesIn, showing } from './excerpts.ts';

/** The last item is the stop. */
export function orderItems(question: string, sentences: Sentence[]): Features[] {
  const ranked = sentences.toSorted((a, b) => b.relevance - a.relevance);
  return [...sentenceFeatures(question, sentences), stopFeatures(question, ranked)];
}

export const orderSentences: EvidenceStage = async (passages, { question, heads, relevanceOf, remark }) => {
  const sentences = await sentencesIn(passages, relevanceOf);
  const { list, isWeak } = likeliestList(scoresOf(heads.order, orderItems(question, sentences)));
  if (isWeak) remark('The evidence is weak: no sentence seemed better than none, so the best was kept.');
  return showing(
    passages,
    list.map((index) => sentences[index] as Sentence),
  );
};
