// Jupyter's notebooks: prose, code and what the code printed, without pictures.
import { z } from 'zod';
import { type Block, paragraph, toPage } from '../blocks.ts';
import { damaged } from '../refusals.ts';
import { decodeText } from '../text/encoding.ts';
import { readHtml } from '../text/html.ts';
import { markdownStructure } from '../text/markdown.ts';
import { tidyLines } from '../text/text.ts';
import type { Parsed, Source } from '../types.ts';

const lines = z.union([z.string(), z.array(z.string()).transform((all) => all.join(''))]).optional();
const Output = z.object({
  text: lines,
  ename: lines,
  evalue: lines,
  data: z.object({ 'text/plain': lines, 'text/html': lines, 'text/markdown': lines }).optional(),
});
const Cells = z.array(
  z.object({ cell_type: z.string(), source: lines, input: lines, outputs: z.array(Output).optional() }),
);
/** Before version 4, cells lay in worksheets. */
const Notebook = z.object({ cells: Cells.optional(), worksheets: z.array(z.object({ cells: Cells })).optional() });

const preformatted = (text: string): Block => ({ kind: 'preformatted', text });

function* markdownBlocks(source: string): Generator<Block> {
  const text = tidyLines(source.replace(/data:[\w/+.-]{1,60};base64,[\w+/=]+/g, ''));
  let at = 0;
  for (const { start, end, title, level } of markdownStructure(text).headings) {
    yield preformatted(text.slice(at, start));
    yield { kind: 'heading', text: title, level };
    at = end;
  }
  yield preformatted(text.slice(at));
}

function outputBlocks({ text, ename, evalue, data = {} }: z.infer<typeof Output>): Block[] {
  if (ename) return [paragraph(`${ename}: ${evalue ?? ''}`)];
  const rich = data['text/html'] ? readHtml(data['text/html']).blocks : [];
  if (rich.some((block) => /\S/.test(block.text))) return rich;
  const printed = text ?? data['text/markdown'] ?? data['text/plain'] ?? '';
  // Python's name for a picture or a widget says nothing.
  return /^<[^\n]*>$/.test(printed.trim()) ? [] : [preformatted(printed)];
}

function cellsOf(text: string): z.infer<typeof Cells> {
  try {
    const { cells, worksheets } = Notebook.parse(JSON.parse(text));
    return cells ?? worksheets?.flatMap((sheet) => sheet.cells) ?? [];
  } catch {
    throw damaged('it is cut off, or is not a notebook');
  }
}

export function parseNotebook({ bytes, encoding: chosen }: Source): Parsed {
  const { text, encoding, note } = decodeText(bytes, { chosen });
  const blocks = cellsOf(text).flatMap(({ cell_type: type, input = '', source = input, outputs = [] }) => {
    if (type === 'markdown') return [...markdownBlocks(source)];
    const results = outputs.flatMap(outputBlocks).filter((block) => /\S/.test(block.text));
    return [preformatted(source), ...(results.length > 0 ? [paragraph('Output:')] : []), ...results];
  });
  return { pages: [toPage(blocks)], notes: note ? [note] : [], encoding };
}
