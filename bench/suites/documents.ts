// Reads real files of every format as an import does, and looks for phrases that are known to stand on their pages.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { CarrelError, toFailure } from '../../core/base/errors.ts';
import { parseDocument } from '../../core/library/parse.ts';
import { dataFolder } from '../datasets.ts';
import { type Result, type Row, round, sum } from '../report.ts';

interface Sample {
  file: string;
  kind: string;
  /** Formats without pages name none. */
  phrases: { text: string; page?: number }[];
  password?: string;
  needsOcr?: boolean;
}

const folder = join(dataFolder, 'documents');

const comparable = (text: string): string => text.replace(/\p{Bidi_Control}/gu, '').replace(/\s+/g, ' ');

async function measure({ file, kind, phrases, password }: Sample) {
  const started = performance.now();
  const { pages, failure } = await parseDocument({
    name: file,
    bytes: readFileSync(join(folder, file)),
    password,
  }).then(
    (parsed) => ({ pages: parsed.pages, failure: undefined }),
    (error: unknown) => ({ pages: [], failure: toFailure(error).message }),
  );
  const seconds = (performance.now() - started) / 1000;
  const misses = phrases.flatMap(({ text, page }): Row[] => {
    const found = pages.filter((read) => comparable(read.text).includes(comparable(text))).map((read) => read.page);
    if (page === undefined ? found.length > 0 : found.includes(page)) return [];
    const why = failure ?? (found.length > 0 ? `on page ${found.join(', ')}` : 'not in the text');
    return [{ 'missed in': file, page: page ?? '', phrase: text, why }];
  });
  return { group: kind.replace(/-.*/, ''), phrases: phrases.length, pages: pages.length, seconds, misses };
}

function summarise(group: string, results: Awaited<ReturnType<typeof measure>>[]): Row {
  const phrases = sum(results.map((result) => result.phrases));
  const found = phrases - sum(results.map(({ misses }) => misses.length));
  return {
    format: group,
    files: results.length,
    pages: sum(results.map(({ pages }) => pages)),
    phrases,
    found,
    'found %': round((100 * found) / phrases),
    seconds: round(sum(results.map(({ seconds }) => seconds))),
  };
}

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({ args, options: { only: { type: 'string' }, 'no-scans': { type: 'boolean' } } });
  const list = join(folder, 'expected.json');
  if (!existsSync(list)) {
    throw new CarrelError('not-found', `${list} is missing. Set CARREL_BENCH_DATA to the folder with the data sets.`);
  }
  const samples = (JSON.parse(readFileSync(list, 'utf8')) as Sample[]).filter(
    ({ file, needsOcr }) => file.includes(values.only ?? '') && !(needsOcr && values['no-scans']),
  );
  if (samples.length === 0) throw new CarrelError('not-found', 'No file is left to read.');
  const results = [];
  for (const sample of samples) {
    console.error(sample.file);
    results.push(await measure(sample));
  }
  const groups = [...Map.groupBy(results, ({ group }) => group)].map(([group, some]) => summarise(group, some));
  return { rows: [...groups, summarise('all', results), ...results.flatMap(({ misses }) => misses)] };
}
