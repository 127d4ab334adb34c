// RES-RAG: a policy picks a small set of passages that suffices, in place of a fixed number.
import { likeliestList } from '../../learning/choices.ts';
import { passageFeatures, stopFeatures } from '../../learning/features.ts';
import { type Features, scoresOf } from '../../learning/head.ts';
import type { EvidenceStage } from '../stages/stage.ts';
import type { Evidence } from '../types.ts';
import { excerptOf } from './excerpts.ts';

/** About 800 tokens. The policy pays nothing for a document's only candidate, so it needs a cap. */
const MOST_CHARACTERS = 3200;

/** The last item is the stop. */
export function passageItems(question: string, passages: Evidence[]): Features[] {
  const excerpts = passages.map((passage) => ({ ...excerptOf(passage), isLater: passage.isLater ?? false }));
  return [...passageFeatures(question, excerpts), stopFeatures(question, excerpts)];
}

/** The first always stays. */
export function withinCap(picked: Evidence[]): Evidence[] {
  let length = 0;
  return picked.filter(({ text }, at) => {
    length += text.length;
    return at === 0 || length <= MOST_CHARACTERS;
  });
}

export const pickPassages: EvidenceStage = async (passages, { question, heads }) => {
  const { list, isWeak } = likeliestList(scoresOf(heads.select, passageItems(question, passages)));
  return isWeak ? passages.slice(0, 1) : withinCap(list.map((index) => passages[index] as Evidence));
};
