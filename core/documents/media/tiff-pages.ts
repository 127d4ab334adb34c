// Lists the pages of a TIFF file. The decoder's own list trusts every count, and follows a circle of pages for ever.
import { checkCount } from '../limits.ts';
import { checkPixels } from '../ocr/picture.ts';
import { damaged, unsupported } from '../refusals.ts';

/** The values of each tag, under the name that the decoder expects: `t256` for the width. */
export type Tags = Record<string, number[] | Uint8Array>;

export const TAG = {
  kind: 't254',
  width: 't256',
  height: 't257',
  bits: 't258',
  compression: 't259',
  colours: 't262',
  strips: 't273',
  orientation: 't274',
  samples: 't277',
  stripBytes: 't279',
  acrossDpi: 't282',
  downDpi: 't283',
  planes: 't284',
  tileWidth: 't322',
  tileHeight: 't323',
  tiles: 't324',
  tileBytes: 't325',
} as const;

const MAX_PAGES = 1000;
/** Bytes of one value, by its type. */
const SIZES: Record<number, number> = { 1: 1, 3: 2, 4: 4, 5: 8, 7: 1 };
/** None, the three of faxes, LZW, JPEG, Deflate and PackBits. */
const COMPRESSIONS = [1, 2, 3, 4, 5, 6, 7, 8, 32773, 32946];
const IS_THUMBNAIL_OR_MASK = 5;

export const first = (tags: Tags, name: string, otherwise = 0): number => tags[name]?.[0] ?? otherwise;

function check(tags: Tags, fileBytes: number): void {
  const [width, height] = [first(tags, TAG.width), first(tags, TAG.height)];
  const [starts = [], lengths = []] = [
    tags[TAG.tiles] ?? tags[TAG.strips],
    tags[TAG.tileBytes] ?? tags[TAG.stripBytes],
  ];
  const [samples, bits] = [first(tags, TAG.samples, 1), first(tags, TAG.bits, 1)];
  if (!(width >= 1 && height >= 1 && starts.length > 0 && samples <= 8 && bits <= 32))
    throw damaged('a page holds no picture');
  checkPixels(width, height);
  if (tags[TAG.tileWidth]) {
    const [across, down] = [first(tags, TAG.tileWidth), first(tags, TAG.tileHeight)];
    checkPixels(across, down);
    if (!(Math.ceil(width / across) * Math.ceil(height / down) <= starts.length))
      throw damaged('a page lacks some of its tiles');
  }
  if (starts.some((start, index) => start + (lengths[index] ?? 0) > fileBytes)) throw damaged('it is cut off');
  if (!COMPRESSIONS.includes(first(tags, TAG.compression, 1)) || (samples > 1 && first(tags, TAG.planes) === 2)) {
    throw unsupported('a TIFF picture that is stored in a rare way', 'Save it as PNG or PDF.');
  }
}

export function tiffPages(file: Buffer): Tags[] {
  const isLittle = file[0] === 0x49;
  const number = (at: number, size: number): number =>
    isLittle ? file.readUIntLE(at, size) : file.readUIntBE(at, size);
  const pages: Tags[] = [];
  const seen = new Set<number>();
  let unread = 2 * file.length;
  for (let list = number(4, 4); list !== 0 && !seen.has(list); list = number(list + 2 + 12 * number(list, 2), 4)) {
    checkCount(seen.add(list).size, MAX_PAGES, 'pages');
    const tags: Tags = {};
    for (let at = list + 2, left = number(list, 2); left > 0; at += 12, left--) {
      const [size = 0, count] = [SIZES[number(at + 2, 2)], number(at + 4, 4)];
      const start = size * count > 4 ? number(at + 8, 4) : at + 8;
      // Pages may share a colour profile, which is not copied.
      unread -= size > 1 ? size * count + 12 : 12;
      if (unread < 0) throw damaged('its pages overlap');
      const value = (_: unknown, index: number): number =>
        size === 8
          ? number(start + 8 * index, 4) / number(start + 8 * index + 4, 4)
          : number(start + size * index, size);
      if (size > 0)
        tags[`t${number(at, 2)}`] =
          size === 1 ? file.subarray(start, start + count) : Array.from({ length: count }, value);
    }
    if (first(tags, TAG.kind) & IS_THUMBNAIL_OR_MASK) continue;
    check(tags, file.length);
    pages.push(tags);
  }
  if (pages.length === 0) throw damaged('it holds no picture');
  return pages;
}
