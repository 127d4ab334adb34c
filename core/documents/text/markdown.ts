// Finds the structure of Markdown, whose text stays as it was written.
import type { Heading, Table } from '../types.ts';

const isTableRule = (line: string): boolean => /^[\s|:-]+$/.test(line) && line.includes('|') && line.includes('-');

export function markdownStructure(text: string): { headings: Heading[]; tables: Table[]; title?: string } {
  const headings: Heading[] = [];
  const tables: Table[] = [];
  const lines = text.split('\n');
  const frontMatterEnd = lines[0] === '---' ? lines.indexOf('---', 1) : -1;
  let documentTitle: string | undefined;
  let fence: string | undefined;
  let next = 0;
  for (const [index, line] of lines.entries()) {
    const start = next;
    const end = start + line.length;
    next = end + 1;
    if (index <= frontMatterEnd) {
      documentTitle ??= /^title: +["']?([^>|].*?)["']?$/.exec(line)?.[1];
      continue;
    }
    const marker = /^\s*(`{3,}(?!.*`)|~{3,})/.exec(line)?.[1];
    if (fence || marker) {
      fence = !fence ? marker : marker?.startsWith(fence) ? undefined : fence;
      continue;
    }
    const [, hashes, title] = /^ {0,3}(#{1,6})\s+(\S.*)$/.exec(line) ?? [];
    const underline = lines[index + 1] ?? '';
    const table = tables.at(-1);
    if (hashes && title) {
      headings.push({ start, end, level: hashes.length, title: title.replace(/ #+$/, '') });
    } else if (line && !lines[index - 1] && /^(?:={2,}|-{2,})$/.test(underline)) {
      headings.push({ start, end: next + underline.length, level: underline[0] === '=' ? 1 : 2, title: line.trim() });
    } else if (line.includes('|')) {
      if (table?.end === start - 1) table.end = end;
      else if (isTableRule(underline)) tables.push({ start, end, headerEnd: end });
    }
  }
  return { headings, tables, title: documentTitle };
}
