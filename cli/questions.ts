import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { checkQuestion } from '../core/answer/understand/question.ts';
import { CarrelError, toFailure } from '../core/base/errors.ts';
import { decodeText } from '../core/documents/text/encoding.ts';
import type { JsonFlag } from './flags.ts';
import { printJson } from './terminal.ts';

export interface QuestionFlags extends JsonFlag {
  questions?: string;
}

/** Reads a file, or standard input for `-`, in whatever encoding it was saved. */
export async function readText(path: string): Promise<string> {
  const bytes = await (path === '-' ? buffer(process.stdin) : readFile(path)).catch((error: NodeJS.ErrnoException) => {
    const known: Record<string, string> = { ENOENT: 'there is no such file', EISDIR: 'it is a folder' };
    throw new CarrelError('unreadable', `Cannot read ${path}: ${known[error.code ?? ''] ?? error.message}.`);
  });
  return decodeText(bytes).text;
}

export async function readQuestions(words: string[], { questions }: QuestionFlags): Promise<string[]> {
  if (words.length > 0 === (questions !== undefined)) {
    throw new CarrelError('bad-request', 'Give either a question or --questions FILE.');
  }
  if (questions === undefined) return [checkQuestion(words.join(' '))];
  return (await readText(questions)).split(/\r\n?|\n/).filter((line) => line.trim());
}

/** Prints a JSON line for each question. One that fails gets a line with its `error`, and the rest go on. */
export async function runBatch(
  questions: string[],
  signal: AbortSignal,
  respond: (question: string) => Promise<object>,
): Promise<void> {
  const errors: string[] = [];
  for (const question of questions) {
    const result = await respond(question).catch((cause: unknown) => {
      errors.push(toFailure(cause).message);
      return { error: errors.at(-1) };
    });
    signal.throwIfAborted();
    printJson({ question, ...result });
  }
  if (errors.length > 0) {
    throw new CarrelError('failed', `${errors.length} of ${questions.length} questions failed. ${errors[0]}`);
  }
}
