import type { Block, Job, Parsed } from './types.ts';

export interface Formatted {
  text: string;
  blocks: Block[];
  settled: number;
  /** The parser gave up on what follows `settled`, and is not asked again. */
  gaveUp: boolean;
}

type Parser = (job: Job) => Promise<Parsed | null>;

/** Where `text` continues `earlier`, only its end is parsed, and the blocks before that stay the same objects. */
export async function format(parse: Parser, text: string, streaming: boolean, earlier?: Formatted): Promise<Formatted> {
  const before = earlier && text.startsWith(earlier.text) ? earlier : undefined;
  const offset = before?.settled ?? 0;
  const kept = before?.blocks.filter(({ start }) => start < offset) ?? [];
  const used = kept.reduce((total, { size }) => total + size, 0);
  const rest = text.slice(offset);
  const parsed = before?.gaveUp ? null : await parse({ text: rest, offset, streaming, used });
  if (parsed) return { text, blocks: [...kept, ...parsed.blocks], settled: parsed.settled, gaveUp: false };
  const plain: Block = {
    start: offset,
    size: 1,
    piece: { type: 'plain', run: { type: 'run', text: rest, start: offset } },
  };
  return { text, blocks: [...kept, plain], settled: offset, gaveUp: true };
}
