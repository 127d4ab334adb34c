// Trains FBS's chunk head, a linear probe for where words begin and go on.
import { affine, inBatches, Learner, softmax } from '../../learning/maths.ts';
import { type Random, shuffled } from '../../learning/random.ts';
import { type Heads, LABELS } from './heads.ts';

const words = new Intl.Segmenter('und', { granularity: 'word' });

/** For each piece of a text, an index into `LABELS`: it begins a word, is inside one, is a whole one, or none of these. */
export function chunkLabels(pieces: string[]): number[] {
  const segments = words.segment(pieces.join(''));
  let end = 0;
  return pieces.map((piece) => {
    end += piece.length;
    const start = end - piece.trimStart().length;
    const word = start < end ? segments.containing(start) : undefined;
    const wordEnd = word?.isWordLike ? word.index + word.segment.length : -1;
    if (end > wordEnd) return LABELS.indexOf('O');
    return LABELS.indexOf(start !== word?.index ? 'I' : end < wordEnd ? 'B' : 'S');
  });
}

/** Each state is standardised. Rare labels count for more. */
export function trainChunks(heads: Heads, examples: { state: Float32Array; label: number }[], random: Random): void {
  const learner = new Learner(heads.label);
  const counts = LABELS.map((_, index) => examples.filter(({ label }) => label === index).length);
  for (let epoch = 0; epoch < 3; epoch++) {
    for (const batch of inBatches(shuffled(examples, random), 64)) {
      for (const { state, label } of batch) {
        const weight = examples.length / LABELS.length / (counts[label] as number);
        const chances = softmax(affine(heads.label, state));
        learner.back(
          state,
          chances.map((chance, each) => weight * (chance - Number(each === label))),
        );
      }
      learner.step(0.001);
    }
  }
}
