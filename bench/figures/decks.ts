// SQuAD's paragraphs and made-up tables as pictures on slides, so that a question has one right figure among look-alikes.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../core/base/paths.ts';
import { buildDeck, pictureOf } from '../../core/documents/figures/testing.ts';
import { seededRandom } from '../../core/learning/random.ts';
import { Library } from '../../core/library/library.ts';
import { type Question, readCorpus, readQuestions, stableSample } from '../datasets.ts';
import type { Lab, Shelf } from '../evidence/lab.ts';

type Split = Question['split'];

const PARAGRAPHS_PER_ARTICLE = 12;
const LONGEST_PARAGRAPH = 700;
const TABLE_SHARE = 0.2;
const YEARS = [2019, 2020];
const TABLES = {
  train: [
    { title: 'Rainfall', unit: 'Millimetres', places: ['Bergen', 'Porto'], rows: ['March', 'June', 'October'] },
    { title: 'Exports', unit: 'Tonnes', places: ['Chile', 'Kenya'], rows: ['Copper', 'Timber', 'Flowers'] },
  ],
  test: [
    { title: 'Library loans', unit: 'Items', places: ['Leeds', 'Dundee'], rows: ['Novels', 'Atlases', 'Comics'] },
    { title: 'Ferry traffic', unit: 'Vehicles', places: ['Dover', 'Oban'], rows: ['Cars', 'Lorries', 'Bicycles'] },
  ],
};

interface Deck {
  title: string;
  pictures: { id: string; lines: string[] }[];
}

/** `relevant` holds the file and the page of its figure. */
export const placeOf = (name: string, page: number): string => `${name}#${page}`;

function paragraphDecks(questions: Question[]): Deck[] {
  const asked = new Set(questions.flatMap(({ relevant }) => relevant));
  const usable = readCorpus('squad2').filter(({ id, text }) => asked.has(id) && text.length <= LONGEST_PARAGRAPH);
  return Array.from(
    Map.groupBy(usable, ({ title }) => title),
    ([title, passages]) => ({
      title,
      pictures: passages
        .slice(0, PARAGRAPHS_PER_ARTICLE)
        .map(({ id, text }) => ({ id, lines: text.match(/\S.{0,61}(?=\s|$)/g) ?? [] })),
    }),
  );
}

function tableDecks(split: Split): { decks: Deck[]; questions: Question[] } {
  const random = seededRandom(1);
  const questions: Question[] = [];
  const decks = TABLES[split].map(({ title, unit, places, rows }) => ({
    title,
    pictures: places.flatMap((place) =>
      YEARS.map((year) => {
        const id = `${title} in ${place}, ${year}`;
        const lines = rows.map((row) => {
          const value = String(100 + Math.floor(random() * 900));
          const question = `What was the figure for ${row} in the ${title.toLowerCase()} of ${place} in ${year}?`;
          questions.push({ id: question, question, answers: [value], relevant: [id], split });
          return `${row}\t${value}`;
        });
        return { id, lines: [id, `Kind\t${unit}`, ...lines] };
      }),
    ),
  }));
  return { decks, questions };
}

/** Imports as the product does, OCR included. The library is kept for the next run, unless it is to be `fresh`. */
export async function shelve(lab: Lab, name: string, files: Map<string, Uint8Array>, fresh = false): Promise<Shelf> {
  const home = join(packageRoot, '.cache', 'bench', `figures-${name}`);
  if (fresh) rmSync(home, { recursive: true, force: true });
  const shelf = await lab.shelf(home, true);
  const library = new Library({ db: shelf.db, encoders: lab.runtime.encoders, emit: () => {} });
  try {
    for (const [file, bytes] of files) {
      if (library.find(file)[0]?.status === 'ready') continue;
      console.error(`Importing ${file}`);
      const { error } = await library.upload(file, bytes);
      if (error) throw new Error(`${file} was not imported. ${error}`);
    }
  } finally {
    await library.close();
  }
  return shelf;
}

/** A sample of `count` questions for each seed. No two samples share one. */
export async function deckCases(lab: Lab, split: Split, seeds: string[], count: number, fresh?: boolean) {
  const prose = readQuestions('squad2', split).filter(({ unanswerable }) => !unanswerable);
  const tables = tableDecks(split);
  const files = new Map<string, Uint8Array>();
  const places = new Map<string, string>();
  for (const { title, pictures } of [...paragraphDecks(prose), ...tables.decks]) {
    const name = `${title}.pptx`;
    const slides = pictures.map(async ({ id, lines }, at) => {
      places.set(id, placeOf(name, at + 1));
      return { title, picture: await pictureOf(lines), below: `Figure ${at + 1}.` };
    });
    files.set(name, buildDeck(await Promise.all(slides)));
  }
  const taken = new Set<Question>();
  const sample = (all: Question[], size: number, seed: string): Question[] => {
    const left = all.filter((one) => !taken.has(one) && places.has(one.relevant[0] ?? ''));
    return stableSample(left, size, seed).map((one) => {
      taken.add(one);
      return { ...one, relevant: [places.get(one.relevant[0] ?? '') as string] };
    });
  };
  const ofTables = Math.round(TABLE_SHARE * count);
  const samples = seeds.map((seed) => [
    ...sample(prose, count - ofTables, seed),
    ...sample(tables.questions, ofTables, seed),
  ]);
  return { shelf: await shelve(lab, split, files, fresh), samples };
}
