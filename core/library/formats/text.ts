import { cleanText } from './clean.ts';
import { decodeText } from './encoding.ts';
import type { Heading, Parsed } from './types.ts';

function markdownHeadings(text: string): Heading[] {
  const headings: Heading[] = [];
  const lines = text.split('\n');
  const frontMatterEnd = lines[0] === '---' ? lines.indexOf('---', 1) : -1;
  let fence: string | undefined;
  let next = 0;
  for (const [index, line] of lines.entries()) {
    const start = next;
    next += line.length + 1;
    if (index <= frontMatterEnd) continue;
    const marker = /^\s*(`{3,}(?!.*`)|~{3,})/.exec(line)?.[1];
    if (fence || marker) {
      fence = !fence ? marker : marker?.startsWith(fence) ? undefined : fence;
      continue;
    }
    const [, hashes, title] = /^ {0,3}(#{1,6})\s+(\S.*)$/.exec(line) ?? [];
    const underline = lines[index + 1] ?? '';
    if (hashes && title) {
      headings.push({ start, end: next - 1, level: hashes.length, title: title.replace(/ #+$/, '') });
    } else if (line && !lines[index - 1] && /^(?:={2,}|-{2,})$/.test(underline)) {
      headings.push({ start, end: next + underline.length, level: underline[0] === '=' ? 1 : 2, title: line.trim() });
    }
  }
  return headings;
}

export function parseText(bytes: Uint8Array, format: 'markdown' | 'text'): Parsed {
  const { text: decoded, encoding, note } = decodeText(bytes);
  const text = cleanText(decoded)
    .split('\n')
    .map((line) => line.trimEnd())
    .join('\n')
    .replace(/^\n+/, '')
    .trimEnd();
  const headings = format === 'markdown' ? markdownHeadings(text) : [];
  return { pages: [{ page: 1, text, headings }], notes: note ? [note] : [], encoding };
}
