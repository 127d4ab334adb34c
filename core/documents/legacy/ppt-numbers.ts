// The numbered lists of a PPT file, which PowerPoint 2000 added beside the text's other settings.
import { formatNumber } from '../office/numbering.ts';

export interface Numbering {
  scheme: number;
  start: number;
}

/** The first number of each scheme. */
const SCHEMES = 'a. A. 1) 1. (i) i) i. I. (a) a) (A) A) (1) 1 (I) I)'.split(' ');
const ARABIC = 3;

/** An entry for each stretch of the text, which is absent where that has no numbers. */
export function readNumberings(data: Buffer = Buffer.alloc(0)): (Numbering | undefined)[] {
  const all: (Numbering | undefined)[] = [];
  let at = 0;
  const take = (size: number, isPresent = 1): number | undefined => {
    if (!isPresent) return undefined;
    at += size;
    return at <= data.length ? data.readUIntLE(at - size, size) : undefined;
  };
  while (at + 4 <= data.length) {
    const mask = take(4) ?? 0;
    take(2, mask & 0x800000);
    const [isNumbered, scheme, start] = [
      take(2, mask & 0x2000000),
      take(2, mask & 0x1000000),
      take(2, mask & 0x1000000),
    ];
    all.push(isNumbered ? { scheme: scheme ?? ARABIC, start: start ?? 1 } : undefined);
    take(4, (take(4) ?? 0) & 0x100000);
    const language = take(4) ?? 0;
    for (const bit of [1, 2, 4, 0x40]) take(2, language & bit);
    take(4, language & 0x20);
  }
  return all;
}

export function numberMarker({ scheme, start }: Numbering, before: number): string {
  return (SCHEMES[scheme] ?? '1.').replace(/\w/, (sample) => formatNumber(start + before, sample));
}
