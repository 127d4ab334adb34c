// The styles, fonts and lists of a DOC file.

import { BULLET } from '../blocks.ts';
import { formatNumber } from '../office/numbering.ts';
import { PARAGRAPH_STYLE, readSettings, type Settings, TABLE, type WordFile } from './doc-file.ts';
import type { Look } from './runs.ts';
import { wideText } from './wide-text.ts';

export const CODE = {
  deleted: 0x0800,
  struck: 0x0837,
  hidden: 0x083c,
  struckTwice: 0x2a53,
  script: 0x2a48,
  rise: 0x4845,
  letterStyle: 0x4a30,
  font: 0x4a4f,
  symbol: 0x6a09,
  extra: 0x6a03,
  inTable: 0x2416,
  endsRow: 0x2417,
  tableDepth: 0x6649,
  endsInnerRow: 0x244c,
  rowLayout: 0xd608,
  listLevel: 0x260a,
  list: 0x460b,
  outline: 0x2640,
  dropCap: 0x442c,
} as const;

interface Style {
  /** Word's own number for a style that it comes with. */
  identity: number;
  base: number;
  settings: Settings;
}

const TITLE = 62;
const DEEPEST_BASE = 20;
/** In half points. Text that is moved less only evens out a line. */
const LEAST_RISE = 4;

export function numberOf(value: Buffer | undefined): number | undefined {
  return value?.length ? value.readUIntLE(0, Math.min(value.length, 4)) : undefined;
}

function readStyle(data: Buffer, nameAt: number): Style {
  const settings: Settings = new Map();
  const isParagraph = (data.readUInt16LE(2) & 15) === 1;
  let at = nameAt + 4 + 2 * data.readUInt16LE(nameAt);
  for (const skipped of isParagraph ? [2, 0] : [0]) {
    if (at + 2 > data.length) break;
    const length = data.readUInt16LE(at);
    readSettings(data.subarray(at + 2 + skipped, at + 2 + length), settings);
    at += 2 + length + (length % 2);
  }
  return { identity: data.readUInt16LE(0) & 0xfff, base: data.readUInt16LE(2) >> 4, settings };
}

export class Styles {
  readonly #styles: (Style | undefined)[] = [];
  readonly #fonts: string[] = [];

  constructor(file: WordFile) {
    const [sheet, fonts] = [file.table(TABLE.styles), file.table(TABLE.fonts)];
    for (let at = sheet.length && 2 + sheet.readUInt16LE(0); at + 2 <= sheet.length; at += 2 + sheet.readUInt16LE(at)) {
      const data = sheet.subarray(at + 2, at + 2 + sheet.readUInt16LE(at));
      this.#styles.push(data.length > 0 ? readStyle(data, sheet.readUInt16LE(4)) : undefined);
    }
    for (let at = 4; at < fonts.length; at += 1 + fonts.readUInt8(at)) {
      this.#fonts.push(wideText(fonts, at + 40, at + 1 + fonts.readUInt8(at)).split('\0')[0] ?? '');
    }
  }

  #inherited(id: number | undefined, code: number): number | undefined {
    let style = this.#styles[id ?? -1];
    for (let depth = 0; style && depth < DEEPEST_BASE; depth++, style = this.#styles[style.base]) {
      if (style.settings.has(code)) return numberOf(style.settings.get(code));
    }
    return undefined;
  }

  /** A paragraph's own setting, or else its style's. */
  setting(paragraph: Settings, code: number): number | undefined {
    return numberOf(paragraph.get(code)) ?? this.#inherited(numberOf(paragraph.get(PARAGRAPH_STYLE)), code);
  }

  headingLevel(paragraph: Settings): number | undefined {
    const identity = this.#styles[numberOf(paragraph.get(PARAGRAPH_STYLE)) ?? -1]?.identity ?? 0;
    if (identity === TITLE) return 0;
    const level = identity >= 1 && identity <= 9 ? identity : (this.setting(paragraph, CODE.outline) ?? 9) + 1;
    return level <= 9 ? level : undefined;
  }

  look(letters: Settings, paragraph: Settings): Look {
    const styled = (code: number): number | undefined =>
      this.#inherited(numberOf(letters.get(CODE.letterStyle)), code) ??
      this.#inherited(numberOf(paragraph.get(PARAGRAPH_STYLE)), code);
    const value = (code: number): number | undefined => numberOf(letters.get(code)) ?? styled(code);
    // 128 stands for the same as the style, and 129 for its opposite.
    const isOn = (code: number): boolean => {
      const own = numberOf(letters.get(code)) ?? 128;
      return own >= 128 ? ((own ^ (styled(code) ?? 0)) & 1) === 1 : own === 1;
    };
    const rise = ((value(CODE.rise) ?? 0) << 16) >> 16;
    const script = value(CODE.script) || (rise >= LEAST_RISE ? 1 : rise <= -LEAST_RISE ? 2 : 0);
    return {
      position: ([undefined, 'raised', 'lowered'] as const)[script],
      isHidden: isOn(CODE.deleted) || isOn(CODE.hidden),
      isStruck: isOn(CODE.struck) || isOn(CODE.struckTwice),
      font: this.#fonts[letters.get(CODE.symbol)?.readUInt16LE(0) ?? value(CODE.font) ?? -1],
    };
  }
}

interface Level {
  start: number;
  format: number;
  /** Shows all its numbers in digits. */
  isLegal: boolean;
  /** It starts again after a level above this one. */
  restartsBelow: number;
  /** The characters 0 to 8 stand for the numbers of the levels. */
  pattern: string;
}

interface List {
  levels: Level[];
  /** Shared by all uses of one list. */
  counts: (number | undefined)[];
  /** The numbers at which this use starts anew. */
  restarts: Map<number, number>;
}

const SAMPLES: Record<number, string> = { 1: 'I', 2: 'i', 3: 'A', 4: 'a', 22: '01' };
const [BULLETED, UNNUMBERED] = [23, 255];

function readLevel(table: Buffer, at: number): [level: Level, end: number] {
  const text = at + 28 + table.readUInt8(at + 24) + table.readUInt8(at + 25);
  const [end, flags] = [text + 2 + 2 * table.readUInt16LE(text), table.readUInt8(at + 5)];
  const numbering = { start: table.readInt32LE(at), format: table.readUInt8(at + 4), isLegal: (flags & 4) > 0 };
  return [
    {
      ...numbering,
      restartsBelow: flags & 8 ? table.readUInt8(at + 26) : 9,
      pattern: wideText(table, text + 2, end),
    },
    end,
  ];
}

export class Lists {
  readonly #uses: List[] = [];

  constructor(file: WordFile) {
    const [table, uses] = [file.table(TABLE.lists, true), file.table(TABLE.listUses)];
    if (table.length === 0 || uses.length === 0) return;
    const lists = new Map<number, Omit<List, 'restarts'>>();
    let at = 2 + 28 * table.readUInt16LE(0);
    const nextLevel = (from: Buffer): Level => {
      const [level, end] = readLevel(from, at);
      at = end;
      return level;
    };
    for (let entry = 2; entry < 2 + 28 * table.readUInt16LE(0); entry += 28) {
      const levels = Array.from({ length: table.readUInt8(entry + 26) & 1 ? 1 : 9 }, () => nextLevel(table));
      lists.set(table.readInt32LE(entry), { levels, counts: [] });
    }
    at = 4 + 16 * uses.readUInt32LE(0);
    for (let entry = 4; entry < 4 + 16 * uses.readUInt32LE(0); entry += 16) {
      const { levels = [], counts = [] } = lists.get(uses.readInt32LE(entry)) ?? {};
      const use: List = { levels: [...levels], counts, restarts: new Map() };
      at += 4;
      for (let left = uses.readUInt8(entry + 12); left > 0; left--) {
        const [start, flags] = [uses.readInt32LE(at), uses.readUInt8(at + 4)];
        at += 8;
        const level = flags & 0x20 ? nextLevel(uses) : undefined;
        if (level) use.levels[flags & 15] = level;
        if (flags & 0x10) use.restarts.set(flags & 15, level?.start ?? start);
      }
      this.#uses.push(use);
    }
  }

  /** Counts an item, and gives its marker. Lists are numbered from 1. */
  next(list: number, depth: number): string | undefined {
    const use = this.#uses[list - 1];
    const level = use?.levels[depth];
    if (!use || !level) return undefined;
    const { levels, counts, restarts } = use;
    for (let above = 0; above < depth; above++) counts[above] ??= levels[above]?.start;
    counts[depth] = restarts.get(depth) ?? (counts[depth] ?? level.start - 1) + 1;
    restarts.delete(depth);
    for (let below = depth + 1; below < counts.length; below++) {
      if (depth < (levels[below]?.restartsBelow ?? 9)) counts[below] = undefined;
    }
    if (level.format === BULLETED) return BULLET;
    const parts = [...level.pattern].map((sign) => {
      const [shown, count] = [levels[sign.charCodeAt(0)], counts[sign.charCodeAt(0)]];
      if (!shown) return sign;
      return shown.format === UNNUMBERED
        ? ''
        : formatNumber(count ?? shown.start, level.isLegal ? '1' : SAMPLES[shown.format]);
    });
    return parts.join('') || undefined;
  }
}
