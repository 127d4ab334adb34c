import { parse as parsePath } from 'node:path';
import { stripVTControlCharacters } from 'node:util';

/** One spelling for line ends, spaces and accents, without terminal colours and characters that nobody sees. */
export function cleanText(text: string): string {
  return (text.includes('\x1b') ? stripVTControlCharacters(text) : text)
    .toWellFormed()
    .replace(/\r{0,2}\n|[\r\v\u0085\u2028]/g, '\n')
    .replace(/[\f\u2029]/g, '\n\n')
    .replace(/(?![\t\n])[\p{Cc}\u00ad\u200b\ufeff]/gu, '')
    .replace(/[\u00a0\u202f]/g, ' ')
    .replace(/[\ufb00-\ufb06]/g, (ligature) => ligature.normalize('NFKC'))
    .normalize('NFC');
}

/** Data copied from a chat or a README may still have its code fence around it. */
export function withoutFence(text: string): string {
  const opening = /^\s*```\w* *\n/.exec(text)?.[0];
  const trimmed = opening && text.trimEnd();
  return opening && trimmed?.endsWith('\n```') ? trimmed.slice(opening.length, -3) : text;
}

/** A picture or a font that is spelt out in a `data:` address holds no words. */
export function withoutInlineFiles(text: string): string {
  if (!text.includes(';base64,')) return text;
  // It runs over several lines only where a bracket or a quote closes it.
  return text.replace(
    /(\bdata:[\w.+-]+\/[\w.+-]+)(?:;[\w=-]+){0,3};base64,(?:[\w+/=%\r\n-]+(?=[)>"'])|[\w+/=%-]+)/g,
    '$1',
  );
}

export function titleFromName(name: string): string {
  return parsePath(name).name.replace(/[-_]+/g, ' ');
}
