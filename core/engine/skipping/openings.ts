// Heads learn from what the model itself writes on these subjects, and so hold nothing of the user's.
import type { Prompt } from '../types.ts';

const SUBJECTS = [
  'the history of the printing press',
  'the way vaccines work',
  'a company’s results for the last quarter',
  'the rules of a rental contract',
  'the care of a bicycle',
  'the life of a famous composer',
  'the climate of northern Europe',
  'the sorting of a list in a computer program',
  'a recipe for vegetable soup',
  'an election in a small town',
  'the planets of the solar system',
  'the final of a football tournament',
  'a new film and its reviews',
  'the building of a railway bridge',
  'the costs of health insurance',
  'a naval battle of the First World War',
];

/** A chat model is asked about every other subject. The rest are texts to continue. */
export function openings(canChat: boolean, batch: number): Prompt[] {
  return SUBJECTS.map((subject, index) =>
    canChat && (index + batch) % 2 === 0
      ? { turns: [{ role: 'user', text: `Tell me about ${subject}.` }] }
      : { raw: `This article describes ${subject}.` },
  );
}
