import iconv from 'iconv-lite';
import { wideText } from './wide-text.ts';

const UTF_16 = 1200;
const NAMES: Record<number, string> = {
  10000: 'macintosh',
  20866: 'koi8-r',
  21866: 'koi8-u',
  32768: 'macintosh',
  51932: 'euc-jp',
  51949: 'euc-kr',
  54936: 'gb18030',
  65001: 'utf8',
};

/** Decodes by Windows' number for an encoding. One that is unknown is taken for Western European. */
export function decodeCodePage(bytes: Buffer, page = 1252): string {
  if (page === UTF_16) return wideText(bytes);
  const name = NAMES[page] ?? (page > 28590 && page < 28606 ? `iso-8859-${page - 28590}` : `cp${page}`);
  return iconv.decode(bytes, iconv.encodingExists(name) ? name : 'cp1252');
}
