// The text of one shape of a PPT file.

import { type Block, BULLET, paragraph } from '../blocks.ts';
import { addressAfter } from '../runs.ts';
import { numberMarker, readNumberings } from './ppt-numbers.ts';
import { descend, type PptRecord, TYPE } from './ppt-records.ts';
import { joinRuns, type Run } from './runs.ts';
import { wideText } from './wide-text.ts';

export interface Shared {
  fonts: string[];
  links: Map<number, string>;
}

export interface ShapeText {
  role: 'title' | 'body' | 'notes' | 'other';
  blocks: Block[];
}

const ROLES = ['title', 'body', 'notes', 'other', 'other', 'other', 'title', 'body', 'body'] as const;
/** A slide's number, a date, a header or a footer, each of which stands in the text as an asterisk. */
const FIELDS = [4056, 4087, 4088, 4089, 4090, 4117];
/** The settings that may follow a mask, in their order: the bits that announce each, and its bytes. */
const PARAGRAPH_SETTINGS = [
  [0xf, 2],
  [0x80, 2],
  [0x10, 2],
  [0x40, 2],
  [0x20, 4],
  [0x800, 2],
  [0x1000, 2],
  [0x2000, 2],
  [0x4000, 2],
  [0x100, 2],
  [0x400, 2],
  [0x8000, 2],
  [0x100000, 2],
  [0x10000, 2],
  [0xe0000, 2],
  [0x200000, 2],
] as const;
const LETTER_SETTINGS = [
  [0xffff, 2],
  [0x10000, 2],
  [0x200000, 2],
  [0x400000, 2],
  [0x800000, 2],
  [0x20000, 2],
  [0x40000, 4],
  [0x80000, 2],
] as const;
const [BULLETS, TABS, FONT, SYMBOL_FONT, POSITION] = [0xf, 0x100000, 0x10000, 0x800000, 0x80000];
const LETTER_STYLE = 0xffff;

interface Stretch {
  end: number;
  depth: number;
  mask: number;
  settings: Map<number, number>;
}

function stretches(style: Buffer | undefined, length: number): Record<'paragraphs' | 'letters', Stretch[]> {
  let at = 0;
  const read = (known: readonly (readonly [number, number])[], hasDepth: boolean): Stretch[] => {
    const all: Stretch[] = [];
    for (let end = 0; style && end <= length && at + (hasDepth ? 10 : 8) <= style.length; ) {
      end += style.readUInt32LE(at);
      const depth = hasDepth ? style.readUInt16LE(at + 4) & 15 : 0;
      at += hasDepth ? 10 : 8;
      const [mask, settings] = [style.readUInt32LE(at - 4), new Map<number, number>()];
      for (const [bits, size] of known) {
        if (!(mask & bits) || at + size > style.length) continue;
        settings.set(bits, style.readInt16LE(at));
        at += size + (bits === TABS ? 4 * style.readUInt16LE(at) : 0);
      }
      all.push({ end, depth, mask, settings });
    }
    return all;
  };
  return { paragraphs: read(PARAGRAPH_SETTINGS, true), letters: read(LETTER_SETTINGS, false) };
}

/** `records` start with the text's header. */
export function shapeText(records: PptRecord[], { fonts, links }: Shared): ShapeText {
  const find = (type: number): Buffer | undefined => records.find((record) => record.type === type)?.data;
  const role = ROLES[find(TYPE.textHeader)?.readUInt32LE(0) ?? -1] ?? 'other';
  const text = find(TYPE.narrowText)?.toString('latin1') ?? wideText(find(TYPE.wideText));
  const { paragraphs, letters } = stretches(find(TYPE.textStyle), text.length);
  const fields = new Set(records.filter(({ type }) => FIELDS.includes(type)).map(({ data }) => data.readUInt32LE(0)));
  const suffixes = new Map<number, string>();
  for (const [index, { type, data }] of records.entries()) {
    if (type !== TYPE.linkRange) continue;
    const address = links.get(descend(records[index - 1], TYPE.actionAtom)?.data.readUInt32LE(4) ?? -1);
    const end = Math.min(data.readUInt32LE(4), text.length);
    suffixes.set(end, addressAfter(text.slice(data.readUInt32LE(0), end), address));
  }
  const blocks: Block[] = [];
  const numberings = readNumberings(find(TYPE.numbering));
  let counts: { key: string; items: number }[] = [];
  let runs: Run[] = [];
  for (let at = 0, letter = 0, line = 0, entry = 0; at <= text.length; at++) {
    while ((letters[letter]?.end ?? at + 1) <= at) letter++;
    while ((paragraphs[line]?.end ?? at + 1) <= at) line++;
    // The entries follow the text, which holds only the last four bits of their numbers.
    const style = letters[letter]?.settings.get(LETTER_STYLE);
    if (style !== undefined) entry += ((style >> 10) - entry) & 15;
    runs.push({ text: suffixes.get(at) ?? '' });
    const sign = text[at] ?? '\r';
    if (sign === '\r') {
      const { depth = 0, mask = 0, settings } = paragraphs[line] ?? {};
      const isItem = role !== 'title' && (mask & 1 ? (settings?.get(BULLETS) ?? 0) & 1 : role === 'body');
      const words = joinRuns(runs);
      const numbering = numberings[entry];
      const key = JSON.stringify(isItem ? numbering : undefined);
      const before = counts[depth]?.key === key ? (counts[depth]?.items ?? 0) : 0;
      if (words.trim()) counts = Object.assign(counts.slice(0, depth), { [depth]: { key, items: before + 1 } });
      const marker = numbering ? numberMarker(numbering, before) : BULLET;
      blocks.push(isItem ? { kind: 'item', text: words, marker, depth } : paragraph(words));
      runs = [];
      continue;
    }
    const settings = letters[letter]?.settings;
    const rise = settings?.get(POSITION) ?? 0;
    const font =
      sign >= '\uf020' && sign <= '\uf0ff'
        ? (fonts[settings?.get(SYMBOL_FONT) ?? settings?.get(FONT) ?? -1] ?? 'Symbol')
        : fonts[settings?.get(FONT) ?? -1];
    runs.push({
      text: sign,
      font,
      isHidden: fields.has(at),
      position: rise > 0 ? 'raised' : rise < 0 ? 'lowered' : undefined,
    });
  }
  return { role, blocks };
}
