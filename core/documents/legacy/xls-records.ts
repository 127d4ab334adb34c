// The records of a workbook of Excel 5 to 2003, after [MS-XLS].
import { decryptBlocks, rc4Keys } from '../locked/rc4.ts';
import { damaged, locked } from '../refusals.ts';
import { decodeCodePage } from './code-pages.ts';
import { wideText } from './wide-text.ts';

export const RECORD = {
  formula: 0x06,
  end: 0x0a,
  note: 0x1c,
  dateMode: 0x22,
  password: 0x2f,
  font: 0x31,
  continued: 0x3c,
  codePage: 0x42,
  object: 0x5d,
  sheet: 0x85,
  numbers: 0xbd,
  richLabel: 0xd6,
  style: 0xe0,
  merges: 0xe5,
  strings: 0xfc,
  sharedString: 0xfd,
  textBox: 0x1b6,
  link: 0x1b8,
  number: 0x203,
  label: 0x204,
  flag: 0x205,
  result: 0x207,
  shortNumber: 0x27e,
  format: 0x41e,
  start: 0x809,
  chartText: 0x100d,
} as const;

const NEVER_ENCRYPTED = [RECORD.start, RECORD.password, 0xe1, 0x138, 0x194, 0x195, 0x196];
const LOCK_BLOCK_BYTES = 1024;

export interface BiffRecord {
  type: number;
  data: Buffer;
  /** The records that continue it. */
  rest: Buffer[];
}

export function* recordsFrom(stream: Buffer, start: number): Generator<BiffRecord> {
  let record: BiffRecord | undefined;
  for (let at = start; at + 4 <= stream.length; at += 4 + stream.readUInt16LE(at + 2)) {
    const [type, data] = [stream.readUInt16LE(at), stream.subarray(at + 4, at + 4 + stream.readUInt16LE(at + 2))];
    if (type === RECORD.continued) {
      record?.rest.push(data);
      continue;
    }
    if (record) yield record;
    record = { type, data, rest: [] };
  }
  if (record) yield record;
}

export function unlockWorkbook(stream: Buffer, password: string | undefined): Buffer {
  const lock = recordsFrom(stream, 0)
    .take(4)
    .find(({ type }) => type === RECORD.password);
  if (!lock) return stream;
  if (lock.data.readUInt16LE(0) !== 1 || lock.data.length < 54) throw locked();
  const plain = decryptBlocks(rc4Keys(lock.data.subarray(2), password), stream, LOCK_BLOCK_BYTES);
  for (let at = 0; at + 4 <= stream.length; at += 4 + stream.readUInt16LE(at + 2)) {
    const type = stream.readUInt16LE(at);
    const kept = NEVER_ENCRYPTED.includes(type) ? stream.readUInt16LE(at + 2) : type === RECORD.sheet ? 4 : 0;
    stream.copy(plain, at, at, at + 4 + kept);
  }
  return plain;
}

export interface RichText {
  text: string;
  /** Where each change of font starts. */
  fonts: { start: number; font: number }[];
}

/** Reads on through a record and those that continue it. */
export class Cursor {
  readonly #parts: Buffer[];
  /** Before Excel 97, text is in a code page and has no flags. */
  readonly #codePage: number | undefined;
  #part = 0;
  #at: number;

  constructor({ data, rest }: BiffRecord, at: number, codePage?: number) {
    this.#parts = [data, ...rest];
    this.#at = at;
    this.#codePage = codePage;
  }

  get isAtEnd(): boolean {
    return this.#part >= this.#parts.length - 1 && this.#at >= (this.#parts.at(-1)?.length ?? 0);
  }

  get #current(): Buffer {
    const part = this.#parts[this.#part];
    if (!part) throw damaged('one of its records is cut off');
    return part;
  }

  #take(length: number): Buffer {
    const taken: Buffer[] = [];
    for (let left = length; left > 0; ) {
      if (this.#at >= this.#current.length) [this.#part, this.#at] = [this.#part + 1, 0];
      const bytes = this.#current.subarray(this.#at, this.#at + left);
      taken.push(bytes);
      this.#at += bytes.length;
      left -= bytes.length;
    }
    return taken.length === 1 && taken[0] ? taken[0] : Buffer.concat(taken);
  }

  number(size: number): number {
    return this.#take(size).readUIntLE(0, size);
  }

  /** Each record that continues a text says anew how wide its characters are. */
  text(length: number): RichText {
    if (this.#codePage) return { text: decodeCodePage(this.#take(length), this.#codePage), fonts: [] };
    const flags = this.isAtEnd && length === 0 ? 0 : this.number(1);
    const [fontCount, readingAidBytes] = [flags & 8 ? this.number(2) : 0, flags & 4 ? this.number(4) : 0];
    let [text, width] = ['', (flags & 1) + 1];
    while (text.length < length) {
      if (this.#at >= this.#current.length) width = (this.number(1) & 1) + 1;
      const count = Math.min(length - text.length, Math.ceil((this.#current.length - this.#at) / width));
      const bytes = this.#take(count * width);
      text += width === 2 ? wideText(bytes) : bytes.toString('latin1');
    }
    const fonts = Array.from({ length: fontCount }, () => ({ start: this.number(2), font: this.number(2) }));
    this.#take(readingAidBytes);
    return { text, fonts };
  }

  /** A text after its length, which takes `size` bytes. */
  counted(size: 1 | 2): RichText {
    return this.text(this.number(size));
  }
}

/** A whole number or the upper half of a fraction, either of which may be in hundredths. */
export function shortNumber(data: Buffer, at: number): number {
  const bits = data.readInt32LE(at);
  const wide = Buffer.alloc(8);
  wide.writeInt32LE(bits & ~3, 4);
  return (bits & 2 ? bits >> 2 : wide.readDoubleLE(0)) / (bits & 1 ? 100 : 1);
}
