// A scratch copy of an indexed corpus, with gold labels put into it as a user's thumbs.
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { inTurn } from '../../core/base/turns.ts';
import { ndcg } from '../../core/learning/grading.ts';
import { Library } from '../../core/library/library.ts';
import { best } from '../../core/search/fusion.ts';
import type { Search, SearchOptions } from '../../core/search/search.ts';
import type { Hit } from '../../core/search/types.ts';
import { vectorScores } from '../../core/search/vectors.ts';
import { splitSentences } from '../../core/text/sentences.ts';
import { indexedCorpus, passageId, type Question, readCorpus } from '../datasets.ts';
import type { Lab, Shelf } from '../evidence/lab.ts';

/** Enough chunks to come from ten different documents. */
const DEPTH = 60;
const COPIES = 3;

export async function scratchHome(dataset: string, stack: DisposableStack): Promise<string> {
  const home = stack.adopt(mkdtempSync(join(tmpdir(), 'carrel-tuning-')), (path) => rmSync(path, { recursive: true }));
  cpSync(await indexedCorpus(dataset), home, { recursive: true, filter: (path) => basename(path) !== 'corpus' });
  return home;
}

export const copyIds = (id: string): string[] => Array.from({ length: COPIES }, (_, at) => `${id} copy ${at}`);

/** Versions of these passages that each lack another sentence, or else another word. */
export async function addNearCopies(
  lab: Lab,
  { db }: Shelf,
  home: string,
  dataset: string,
  ids: Set<string>,
): Promise<void> {
  const folder = join(home, 'copies');
  mkdirSync(folder);
  for (const { id, title, text } of readCorpus(dataset).filter((passage) => ids.has(passage.id))) {
    const sentences = splitSentences(text).map(({ start, end }) => text.slice(start, end));
    const parts = sentences.length > COPIES ? sentences : text.split(' ');
    for (const [at, copy] of copyIds(id).entries()) {
      const rest = parts.toSpliced(Math.floor((at * parts.length) / COPIES), 1);
      writeFileSync(join(folder, `${encodeURIComponent(copy)}.md`), `# ${title}\n\n${rest.join(' ')}\n`);
    }
  }
  const library = new Library({ db, encoders: lab.encoders, emit: () => {} });
  await library.add([folder]);
  await library.finishIndexing();
  await library.close();
}

/** Of each relevant document, the passage that is nearest to the question. */
export async function goldPassages({ db, search }: Shelf, { question, relevant }: Question): Promise<Hit[]> {
  const chunksOf = db
    .prepare<[string], number>(
      'SELECT chunks.id FROM chunks JOIN documents ON documents.id = document_id WHERE name = ?',
    )
    .pluck();
  const { vector } = await search.match(question);
  return relevant.flatMap((id) =>
    search.hits([...best(vectorScores(db, vector, chunksOf.all(`${encodeURIComponent(id)}.md`)), 1)]),
  );
}

/** nDCG@10 for each question, by the data set's own labels. */
export function scoreSearch(
  search: Search,
  questions: Question[],
  { isReranked, ...options }: SearchOptions & { isReranked: boolean },
): Promise<number[]> {
  return inTurn(questions, async ({ question, relevant }) => {
    const asked = { ...options, count: DEPTH };
    const hits = isReranked ? await search.query(question, asked) : (await search.retrieve(question, asked)).hits;
    return (
      100 *
      ndcg(
        hits.map(({ file }) => passageId(file)),
        relevant,
      )
    );
  });
}
