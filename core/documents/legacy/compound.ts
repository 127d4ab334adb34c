// The container of Office's older formats, after [MS-CFB]. The libraries for it follow a circular chain for ever.

import { checkCount } from '../limits.ts';
import { damaged } from '../refusals.ts';
import { wideText } from './wide-text.ts';

const SIGNATURE = Buffer.from('d0cf11e0a1b11ae1', 'hex');
const HEADER_BYTES = 512;
const ENTRY_BYTES = 128;
const MAX_ENTRIES = 100_000;
const SMALL_SECTOR = 64;
/** Shorter streams lie in small sectors. */
const SMALLEST_LARGE_STREAM = 4096;
/** Numbers from here on end a chain, or stand for no sector or entry. */
const NONE = 0xfffffffa;
const STORAGE = 1;
const STREAM = 2;

export const isCompound = (bytes: Uint8Array): boolean => SIGNATURE.equals(bytes.subarray(0, SIGNATURE.length));

/** Sectors of one size, and the table that names the successor of each. */
class Sectors {
  readonly #data: Buffer;
  readonly #size: number;
  readonly #table: Buffer;
  /** The first sector of the chain that took each. No two chains share one, so all streams together fit the file. */
  readonly #owners = new Map<number, number>();

  constructor(data: Buffer, size: number, table: Buffer) {
    this.#data = data;
    this.#size = size;
    this.#table = table;
  }

  /** `owner` is any number that stands for this stream alone. */
  read(owner: number, first: number, length?: number): Buffer {
    const parts: Buffer[] = [];
    const seen = new Set<number>();
    let sector = first;
    while (sector < NONE && parts.length * this.#size < (length ?? Number.POSITIVE_INFINITY)) {
      if (seen.has(sector) || (this.#owners.get(sector) ?? owner) !== owner) throw damaged('its parts overlap');
      seen.add(sector);
      this.#owners.set(sector, owner);
      parts.push(this.#data.subarray(sector * this.#size, (sector + 1) * this.#size));
      sector = this.#table.readUInt32LE(4 * sector);
    }
    const whole = Buffer.concat(parts);
    if (whole.length < (length ?? 0) || parts.slice(0, -1).some((part) => part.length < this.#size))
      throw damaged('it is cut off');
    return whole.subarray(0, length);
  }
}

function largeSectors(file: Buffer): Sectors {
  const shift = file.readUInt16LE(30);
  if (shift !== 9 && shift !== 12) throw damaged('its header is wrong');
  const size = 2 ** shift;
  const sector = (number: number): Buffer => file.subarray((number + 1) * size, (number + 2) * size);
  const count = file.readUInt32LE(44);
  if (count * size > file.length) throw damaged('it is cut off');
  const table: Buffer[] = [];
  let list = file.subarray(76, HEADER_BYTES);
  let next = file.readUInt32LE(68);
  for (let at = 0; table.length < count; at += 4) {
    if (at === list.length) {
      [list, next, at] = [sector(next).subarray(0, size - 4), sector(next).readUInt32LE(size - 4), 0];
    }
    table.push(sector(list.readUInt32LE(at)));
  }
  return new Sectors(file.subarray(size), size, Buffer.concat(table));
}

/** A folder of streams. Their names are compared without case. */
export interface Storage {
  has(name: string): boolean;
  /** A copy of the stream, which may be changed. */
  find(name: string): Buffer | undefined;
  read(name: string): Buffer;
  /** The folders within whose names start so, in the order of their names. */
  storages(prefix: string): Storage[];
}

export function openCompound(bytes: Uint8Array): Storage {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (file.length < HEADER_BYTES) throw damaged('it is cut off');
  const large = largeSectors(file);
  const directory = large.read(-1, file.readUInt32LE(48));
  if (directory.length < ENTRY_BYTES) throw damaged('it is cut off');
  checkCount(directory.length / ENTRY_BYTES, MAX_ENTRIES, 'parts');
  const field = (entry: number, offset: number): number => directory.readUInt32LE(entry * ENTRY_BYTES + offset);
  const typeOf = (entry: number): number | undefined => directory[entry * ENTRY_BYTES + 66];
  let small: Sectors | undefined;

  function stream(entry: number): Buffer {
    const [first, length] = [field(entry, 116), field(entry, 120)];
    if (length >= SMALLEST_LARGE_STREAM || length === 0) return large.read(entry, first, length);
    small ??= new Sectors(large.read(0, field(0, 116)), SMALL_SECTOR, large.read(-2, file.readUInt32LE(60)));
    return small.read(entry, first, length);
  }

  const parents = new Map<number, number>();

  function storage(folder: number): Storage {
    const entries = new Map<string, number>();
    const waiting = new Set([field(folder, 76)]);
    for (const entry of waiting) {
      if (entry >= NONE) continue;
      if ((parents.get(entry) ?? folder) !== folder) throw damaged('its parts overlap');
      parents.set(entry, folder);
      waiting.add(field(entry, 68)).add(field(entry, 72));
      const [name = ''] = wideText(directory, entry * ENTRY_BYTES, entry * ENTRY_BYTES + 64).split('\0');
      entries.set(name.toLowerCase(), entry);
    }
    const find = (name: string): Buffer | undefined => {
      const entry = entries.get(name.toLowerCase());
      return entry !== undefined && typeOf(entry) === STREAM ? stream(entry) : undefined;
    };
    return {
      has: (name) => entries.has(name.toLowerCase()),
      find,
      read(name) {
        const found = find(name);
        if (!found) throw damaged(`its part ${name} is missing`);
        return found;
      },
      storages: (prefix) =>
        [...entries]
          .filter(([name, entry]) => name.startsWith(prefix) && typeOf(entry) === STORAGE)
          .sort(([a], [b]) => (a < b ? -1 : 1))
          .map(([, entry]) => storage(entry)),
    };
  }
  return storage(0);
}
