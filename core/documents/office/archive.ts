import { posix } from 'node:path';
import { type UnzipFileInfo, type Unzipped, unzipSync } from 'fflate';
import { CarrelError } from '../../base/errors.ts';
import { MAX_PICTURE_BYTES, MAX_UNPACKED_BYTES, MEGABYTE } from '../limits.ts';
import { damaged } from '../refusals.ts';

const MAX_ENTRIES = 100_000;
const WITHOUT_TEXT =
  /^(?:word|ppt|xl)\/(?:media|embeddings|pivotcache)\/|\.(?:png|jpe?g|gif|webp|tiff?|bmp|[ew]mf|mp[34]|m4a|[ot]tf|woff2?|bin)$/;

/** Writers disagree on case and slashes, also within one file. */
const keyOf = (name: string): string => name.replaceAll('\\', '/').replace(/^\//, '').toLowerCase().normalize();

function unzip(bytes: Uint8Array, filter: (entry: UnzipFileInfo) => boolean): Unzipped {
  try {
    return unzipSync(bytes, { filter });
  } catch (error) {
    throw error instanceof CarrelError ? error : damaged('it is cut off, or cannot be unpacked');
  }
}

/** The names in a ZIP file. Unpacks nothing, and refuses a file that would unpack past the limits. */
export function listArchive(bytes: Uint8Array): string[] {
  const names: string[] = [];
  let unpacked = 0;
  unzip(bytes, ({ name, size, originalSize }) => {
    if (names.push(keyOf(name)) > MAX_ENTRIES) {
      throw new CarrelError(
        'too-large',
        `The file has more than the limit of ${MAX_ENTRIES.toLocaleString('en')} parts.`,
      );
    }
    if (WITHOUT_TEXT.test(keyOf(name))) return false;
    // Packing never makes a part much larger.
    if (size > 2 * originalSize + 1024) throw damaged('a part is larger than it claims');
    unpacked += Math.max(size, originalSize);
    if (unpacked > MAX_UNPACKED_BYTES) {
      throw new CarrelError(
        'too-large',
        `Unpacked, the file is over the limit of ${MAX_UNPACKED_BYTES / MEGABYTE} MB.`,
      );
    }
    return false;
  });
  return names;
}

/** The parts of a ZIP file that may hold text, in memory only. */
export class Archive {
  readonly #parts: Map<string, Uint8Array>;

  constructor(bytes: Uint8Array) {
    const wanted = new Set(listArchive(bytes).filter((name) => !WITHOUT_TEXT.test(name)));
    const parts = unzip(bytes, ({ name }) => wanted.has(keyOf(name)));
    this.#parts = new Map(Object.entries(parts).map(([name, part]) => [keyOf(name), part]));
  }

  find(path: string): Uint8Array | undefined {
    return this.#parts.get(keyOf(path));
  }

  read(path: string): Uint8Array {
    const part = this.find(path);
    if (!part) throw damaged(`its part ${path} is missing`);
    return part;
  }
}

/** Nothing for a picture that the file only links to. */
export function unpackPicture(bytes: Uint8Array, path: string): Uint8Array | undefined {
  const parts = unzip(bytes, ({ name, size, originalSize }) => {
    if (keyOf(name) !== keyOf(path)) return false;
    if (Math.max(size, originalSize) <= MAX_PICTURE_BYTES) return true;
    throw new CarrelError('too-large', `A picture is over the limit of ${MAX_PICTURE_BYTES / MEGABYTE} MB.`);
  });
  return Object.values(parts)[0];
}

/** The path of the part that a link in the part `from` leads to. */
export function resolvePart(from: string, link: string): string {
  const path = link
    .replace(/#.*/, '')
    .replace(/(?:%[\da-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
  return posix.resolve('/', posix.dirname(from), path).slice(1);
}
