import { CarrelError } from '../../base/errors.ts';

const MAX_LENGTH = 500_000;

/** Returns the question as it is asked and stored. */
export function checkQuestion(text: string): string {
  if (text.length > MAX_LENGTH) {
    throw new CarrelError(
      'prompt-too-long',
      `The question is too long: the limit is ${MAX_LENGTH.toLocaleString('en')} characters. Add long texts as documents.`,
    );
  }
  const question = text.trim().toWellFormed();
  if (!question) throw new CarrelError('empty-question', 'The question is empty.');
  return question;
}
