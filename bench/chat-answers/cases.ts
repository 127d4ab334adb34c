// The questions that a chat model is measured on, each with the library that it is asked of.
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import {
  dataFolder,
  indexedCorpus,
  indexedFiles,
  type Question,
  readLines,
  readQuestions,
  stableSample,
} from '../datasets.ts';
import { interleaved } from '../evidence/cases.ts';

type Split = Question['split'];

export interface Case {
  set: 'squad2' | 'documents' | 'household' | 'reports' | 'long-pdfs';
  question: string;
  /** None where the library holds no answer. */
  answers: string[];
  /** The name of the document that it is about. */
  file: string;
  /** The chat is limited to that document. */
  isScoped?: boolean;
  /** Indexes the library once, and gives its data folder. */
  home(): Promise<string>;
}

const SQUAD_QUESTIONS = { train: 30, test: 100 };
const FILE_QUESTIONS = 10;
const LONGEST_ANSWER = 30;
const LARGEST_PDF = 500_000;

const readJson = <Value>(name: string): Value => JSON.parse(readFileSync(join(import.meta.dirname, name), 'utf8'));

function once<Value>(make: () => Value): () => Value {
  let made: Value | undefined;
  return () => (made ??= make());
}

function parse(line: string): Pick<Case, 'question' | 'answers'> {
  const [question = '', ...answers] = line.split(' | ');
  return { question, answers };
}

const filesIn = (names: string[], ...folder: string[]) =>
  names.map((name) => ({ name, bytes: readFileSync(join(dataFolder, ...folder, name)) }));

function squad(split: Split): Case[] {
  const home = once(() => indexedCorpus('squad2'));
  const answerable = readQuestions('squad2', split).filter(({ unanswerable }) => !unanswerable);
  return stableSample(answerable, SQUAD_QUESTIONS[split]).map(({ question, answers, relevant: [id = ''] }) => ({
    ...{ set: 'squad2', question, answers, home },
    file: `${encodeURIComponent(id)}.md`,
  }));
}

/** One library of real files, the same as in the evidence suite. */
function documents(split: Split): Case[] {
  const shelved = Object.keys(readJson<{ train: object }>('../evidence/document-questions.json').train);
  const home = once(() => indexedFiles('documents', filesIn(shelved, 'documents')));
  const byFile = Object.entries(readJson<Record<Split, Record<string, string[]>>>('questions.json')[split]);
  return interleaved(
    ...byFile.map(([file, lines]) => lines.map((line): Case => ({ set: 'documents', ...parse(line), file, home }))),
  );
}

function household(): Case[] {
  const { pages } = readJson<{ pages: Record<string, { text: string; questions: string[] }> }>('household.json');
  const files = Object.entries(pages).map(([name, { text }]) => ({ name, bytes: Buffer.from(text) }));
  const home = once(() => indexedFiles('household', files));
  return Object.entries(pages).flatMap(([file, { questions }]) =>
    questions.map((line): Case => ({ set: 'household', ...parse(line), file, isScoped: true, home })),
  );
}

interface FileQuestion extends Question {
  file: string;
  answer?: string | string[];
  kind?: string;
  format?: string;
}

/** A sample of a set of whole files. Only short answers can be graded by their words. */
function wholeFiles(set: 'reports' | 'long-pdfs', isWanted: (row: FileQuestion) => boolean): Case[] {
  const rows = readLines<FileQuestion>(set, 'questions.jsonl').filter(
    (row) => row.split === 'train' && String(row.answer ?? '').length < LONGEST_ANSWER && isWanted(row),
  );
  const chosen = stableSample(rows, FILE_QUESTIONS) as FileQuestion[];
  const names = [...new Set(chosen.map(({ file }) => file))];
  const home = once(() => indexedFiles(`${set}-train`, filesIn(names, set, 'files')));
  return chosen.map(({ question, answer = [], file }) => ({
    ...{ set, question, file, home },
    answers: [answer].flat().map(String),
    isScoped: true,
  }));
}

function tuningOnly(): Case[] {
  const isSmall = (file: string): boolean => statSync(join(dataFolder, 'long-pdfs', 'files', file)).size < LARGEST_PDF;
  return [
    ...household(),
    ...wholeFiles('reports', ({ kind }) => kind === 'span'),
    // The others ask about a page's looks.
    ...wholeFiles(
      'long-pdfs',
      ({ file, format, question }) => isSmall(file) && format !== 'List' && !/\bpage|how many/i.test(question),
    ),
  ];
}

export const kindOf = ({ set, answers }: Pick<Case, 'set' | 'answers'>): string =>
  answers.length > 0 ? set : `${set}, no answer there`;

/** Any stretch of them is a fair sample of every kind. */
export function chatCases(split: Split): Case[] {
  const all = [...squad(split), ...documents(split), ...(split === 'train' ? tuningOnly() : [])];
  return interleaved(...Map.groupBy(all, kindOf).values());
}
