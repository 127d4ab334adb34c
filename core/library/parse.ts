import { titleFromName } from '../documents/clean.ts';
import { readSource } from '../documents/read.ts';
import type { Format, OnProgress, Parsed, Source } from '../documents/types.ts';
import type { Chunk } from '../text/chunk.ts';
import { chunkPages } from './chunks.ts';
import { loadTokenBudget } from './token-budget.ts';

export type { Source };

export interface ParsedDocument extends Parsed {
  format: Format;
  chunks: Chunk[];
}

export async function parseDocument(source: Source, onProgress: OnProgress = () => {}): Promise<ParsedDocument> {
  const parsed = await readSource(source, onProgress);
  const budget = await loadTokenBudget(source.tokenizer);
  return { ...parsed, chunks: chunkPages(parsed.pages, titleFromName(source.name), { title: parsed.title, budget }) };
}
