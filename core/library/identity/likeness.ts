// Many programs save by writing a new file. One that was also renamed has only its words to be known by.
import { basename, dirname } from 'node:path';
import { formatByName } from '../../documents/detect.ts';
import type { Page } from '../../documents/types.ts';
import { fold } from '../../text/fold.ts';
import type { Arrival, DocumentRow } from '../documents.ts';
import { loadFile } from '../files.ts';
import type { Parts } from '../parts.ts';

/** The share of all their pairs of words that two texts must have in common. */
const ALIKE = 0.6;
const COMPARED_CHARACTERS = 100_000;
/** The scan waits meanwhile. What is not reached is imported as new, and its original is kept as missing. */
const PATIENCE_MS = 20_000;
const MOST_DOCUMENTS = 50;
const NEIGHBOURS_COMPARED = 20;

function wordPairs(pages: Page[]): Set<string> {
  const text = pages.map((page) => page.text).join('\n');
  const words = fold(text.slice(0, COMPARED_CHARACTERS)).match(/[\p{L}\p{N}\p{M}]+/gu) ?? [];
  return new Set(words.slice(1).map((word, index) => `${words[index]} ${word}`));
}

function likeness(a: Set<string>, b: Set<string>): number {
  const shared = a.intersection(b).size;
  return shared && shared / (a.size + b.size - shared);
}

async function wordsIn({ scanParser }: Parts, path: string, signal: AbortSignal): Promise<Set<string>> {
  try {
    const source = { name: basename(path), bytes: (await loadFile(path)).content };
    signal.throwIfAborted();
    return wordPairs((await scanParser.parse(source, { signal, onProgress() {}, giveWay: async () => {} })).pages);
  } catch {
    // It is queued as new, and gets its reason there.
    return new Set();
  }
}

/** Letters from one template are all alike, so an edit must be twice as near to its document as any neighbour is. */
function standardOf({ documents, versions }: Parts, row: DocumentRow): { words: Set<string>; least: number } {
  const words = wordPairs(versions.pages(row.id));
  const neighbours = documents
    .under(dirname(row.path))
    .filter(({ id, format }) => id !== row.id && format === row.format)
    .sort((a, b) => Math.abs(a.bytes - row.bytes) - Math.abs(b.bytes - row.bytes))
    .slice(0, NEIGHBOURS_COMPARED);
  const bars = neighbours.map(({ id }) => (1 + likeness(words, wordPairs(versions.pages(id)))) / 2);
  return { words, least: Math.max(ALIKE, ...bars) };
}

/** Pairs a file with a document only where neither is like any other. */
export async function pairAlike(
  parts: Parts,
  files: Arrival[],
  rows: DocumentRow[],
): Promise<[Arrival, DocumentRow][]> {
  if (rows.length > MOST_DOCUMENTS) return [];
  const signal = AbortSignal.any([parts.closing, AbortSignal.timeout(PATIENCE_MS)]);
  const stored = new Map<DocumentRow, ReturnType<typeof standardOf>>();
  const pairs: [Arrival, DocumentRow][] = [];
  for (const file of files) {
    const candidates = rows.filter(({ path }) => formatByName(path) === formatByName(file.path));
    if (candidates.length === 0 || signal.aborted) continue;
    const words = await wordsIn(parts, file.path, signal);
    for (const row of candidates) {
      const known = stored.get(row) ?? standardOf(parts, row);
      stored.set(row, known);
      if (likeness(words, known.words) >= known.least) pairs.push([file, row]);
    }
  }
  parts.closing.throwIfAborted();
  return pairs.filter(([file, row]) => pairs.filter((pair) => pair[0] === file || pair[1] === row).length === 1);
}
