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
