// The tables of a document of Word 97 to 2003, after [MS-DOC]: where its text lies, and how each stretch is set.
import { checkLength } from '../limits.ts';
import { decryptBlocks, rc4Keys } from '../locked/rc4.ts';
import { damaged, locked, unsupported } from '../refusals.ts';
import { decodeCodePage } from './code-pages.ts';
import { openCompound } from './compound.ts';
import { wideText } from './wide-text.ts';

export const TABLE = {
  styles: 1,
  footnoteMarks: 2,
  footnotes: 3,
  commentMarks: 4,
  comments: 5,
  margins: 11,
  letterPages: 12,
  paragraphPages: 13,
  fonts: 15,
  pieces: 33,
  authors: 36,
  endnoteMarks: 46,
  endnotes: 47,
  lists: 73,
  listUses: 74,
} as const;

/** The kinds of text, in the order in which they follow one another. */
const STORIES = ['body', 'footnotes', 'margins', 'macros', 'comments', 'endnotes', 'boxes', 'marginBoxes'] as const;
export type Story = (typeof STORIES)[number];

/** The value of each setting, by its code. */
export type Settings = Map<number, Buffer>;

/** Text that is set alike. `paragraph` holds for the paragraph that ends in it. */
export interface Stretch {
  start: number;
  text: string;
  letters: Settings;
  paragraph: Settings;
}

/** Not a code of Word's: a paragraph's style is stored before its settings. */
export const PARAGRAPH_STYLE = -1;
const WORD_97 = 0xc0;
const PLAIN_HEADER_BYTES = 68;
const PAGE_BYTES = 512;
const [ENCRYPTED, SECOND_TABLE, OBFUSCATED] = [0x100, 0x200, 0x8000];
const [ROW_LAYOUT, LONG_SETTINGS] = [0xd608, 0x6646];
/** The settings that a quick save stores in short, as far as they matter here. */
const SHORT_CODES: Record<number, number> = { 24: 0x2416, 25: 0x2417, 65: 0x0800, 87: 0x0837, 92: 0x083c, 104: 0x2a48 };
const NONE: Settings = new Map();

export function readSettings(list: Buffer, settings: Settings = new Map()): Settings {
  for (let at = 0; at + 3 <= list.length; ) {
    const code = list.readUInt16LE(at);
    const fixed = [1, 1, 2, 4, 2, 2, 0, 3][code >> 13];
    const [skip, size] = fixed
      ? [0, fixed]
      : code === ROW_LAYOUT
        ? [2, list.readUInt16LE(at + 2) - 1]
        : [1, list.readUInt8(at + 2)];
    at += 2 + skip + size;
    if (at <= list.length) settings.set(code, list.subarray(at - size, at));
  }
  return settings;
}

/** The positions at the start of a table whose entries have `size` bytes each. There is one more than entries. */
export function positionsIn(table: Buffer, size: number): number[] {
  const length = table.length < 4 ? 0 : Math.floor((table.length - 4) / (4 + size)) + 1;
  return Array.from({ length }, (_, index) => table.readUInt32LE(4 * index));
}

/** The index of the first item that passes a test which all after it pass too. */
export function firstWhere<Item>(items: Item[], passes: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(items[middle] as Item)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export class WordFile {
  readonly #main: Buffer;
  readonly #tables: Buffer;
  /** Holds what is too long for its place, such as the choices of a form's field. */
  readonly extras: Buffer;

  constructor(bytes: Uint8Array, password: string | undefined) {
    const root = openCompound(bytes);
    const main = root.read('WordDocument');
    if (main.readUInt16LE(2) < WORD_97) throw unsupported('a document from before Word 97', 'Save it as DOCX.');
    const flags = main.readUInt16LE(10);
    if (flags & ENCRYPTED && flags & OBFUSCATED) throw locked();
    const tables = root.read(flags & SECOND_TABLE ? '1Table' : '0Table');
    const keys = flags & ENCRYPTED ? rc4Keys(tables, password) : undefined;
    const open = (stream: Buffer): Buffer => (keys ? decryptBlocks(keys, stream, PAGE_BYTES) : stream);
    this.#main = open(main);
    main.copy(this.#main, 0, 0, PLAIN_HEADER_BYTES);
    this.#tables = open(tables);
    this.extras = open(root.find('Data') ?? Buffer.alloc(0));
  }

  /** `isOpenEnded` is for the table that goes on past its stated length. */
  table(index: number, isOpenEnded = false): Buffer {
    const [start, length] = [this.#main.readUInt32LE(154 + 8 * index), this.#main.readUInt32LE(158 + 8 * index)];
    return this.#tables.subarray(start, isOpenEnded && length > 0 ? undefined : start + length);
  }

  story(name: Story): { start: number; end: number } {
    const lengths = STORIES.slice(0, STORIES.indexOf(name) + 1).map((_, index) =>
      this.#main.readUInt32LE(76 + 4 * index),
    );
    const end = lengths.reduce((sum, length) => sum + length);
    return { start: end - (lengths.at(-1) ?? 0), end };
  }

  #paragraphSettings(page: Buffer, at: number): Settings {
    const [start, length] = page[at] ? [at + 1, 2 * page.readUInt8(at) - 1] : [at + 2, 2 * page.readUInt8(at + 1)];
    const settings = readSettings(page.subarray(start + 2, start + length)).set(
      PARAGRAPH_STYLE,
      page.subarray(start, start + 2),
    );
    const more = settings.get(LONG_SETTINGS)?.readUInt32LE(0);
    if (more === undefined) return settings;
    return readSettings(this.extras.subarray(more + 2, more + 2 + this.extras.readUInt16LE(more)), settings);
  }

  /** By their places in the main stream. */
  #settingsIn(index: number): { end: number; settings: Settings }[] {
    const table = this.table(index);
    const { length } = positionsIn(table, 4);
    const numbers = new Set(
      Array.from({ length: length - 1 }, (_, entry) => table.readUInt32LE(4 * (length + entry)) & 0x3fffff),
    );
    return [...numbers].flatMap((number) => {
      const page = this.#main.subarray(number * PAGE_BYTES, (number + 1) * PAGE_BYTES);
      const count = page.readUInt8(PAGE_BYTES - 1);
      const isLetters = index === TABLE.letterPages;
      return Array.from({ length: count }, (_, entry) => {
        const at = 2 * page.readUInt8(4 * (count + 1) + (isLetters ? 1 : 13) * entry);
        const read = (): Settings =>
          isLetters
            ? readSettings(page.subarray(at + 1, at + 1 + page.readUInt8(at)))
            : this.#paragraphSettings(page, at);
        return { end: page.readUInt32LE(4 * entry + 4), settings: at ? read() : NONE };
      });
    });
  }

  /** All text, in the order of reading. */
  stretches(): Stretch[] {
    let table = this.table(TABLE.pieces);
    const changes: Settings[] = [];
    while (table[0] === 1) {
      changes.push(readSettings(table.subarray(3, 3 + table.readUInt16LE(1))));
      table = table.subarray(3 + table.readUInt16LE(1));
    }
    if (table[0] !== 2) throw damaged('its list of text is missing');
    table = table.subarray(5, 5 + table.readUInt32LE(1));
    const positions = positionsIn(table, 8);
    const [letters, paragraphs] = [this.#settingsIn(TABLE.letterPages), this.#settingsIn(TABLE.paragraphPages)];
    checkLength(positions.at(-1) ?? 0);
    const stretches: Stretch[] = [];
    for (const [piece, end] of positions.slice(1).entries()) {
      const entry = 4 * positions.length + 8 * piece;
      const [place, change] = [table.readUInt32LE(entry + 2), table.readUInt16LE(entry + 6)];
      const width = place & 0x40000000 ? 1 : 2;
      const code = SHORT_CODES[(change >> 1) & 127];
      const added = change & 1 ? changes[change >> 1] : code ? new Map([[code, Buffer.of(change >> 8)]]) : undefined;
      const changed = (settings = NONE): Settings => (added ? new Map([...settings, ...added]) : settings);
      let [start = 0, at] = [positions[piece], (place & 0x3fffffff) / (3 - width)];
      if (end < start || end > this.#main.length || at + width * (end - start) > this.#main.length)
        throw damaged('its text is cut off');
      while (start < end) {
        const [letter, paragraph] = [letters, paragraphs].map((all) => all[firstWhere(all, (one) => one.end > at)]);
        const stop = Math.min(letter?.end ?? Number.POSITIVE_INFINITY, paragraph?.end ?? Number.POSITIVE_INFINITY);
        const count = Math.min(end - start, Math.max(1, Math.ceil((stop - at) / width)));
        const bytes = this.#main.subarray(at, at + count * width);
        const text = width === 2 ? wideText(bytes) : decodeCodePage(bytes);
        stretches.push({ start, text, letters: changed(letter?.settings), paragraph: changed(paragraph?.settings) });
        [start, at] = [start + count, at + count * width];
      }
    }
    return stretches;
  }
}
