// A name on disk is bytes, which need not be UTF-8. In a path, each stray byte is kept as a private character.
import { isUtf8 } from 'node:buffer';
import { readdir } from 'node:fs/promises';
import { basename, dirname, extname, join, resolve } from 'node:path';

const FIRST_PRIVATE = 0xef00;
const STRAY = /([\uef80-\uefff])/;
const STRAYS = new RegExp(STRAY, 'g');

const byteOf = (character: string): number => character.charCodeAt(0) - FIRST_PRIVATE;

export function decodeName(bytes: Buffer): string {
  const name = bytes.toString();
  if (isUtf8(bytes) && !STRAY.test(name)) return name;
  return String.fromCharCode(...Array.from(bytes, (byte) => (byte < 0x80 ? byte : FIRST_PRIVATE + byte)));
}

/** The path as the file system takes it. */
export function onDisk(path: string): string | Buffer {
  if (!STRAY.test(path)) return path;
  return Buffer.concat(
    path.split(STRAY).map((part, index) => Buffer.from(index % 2 ? [byteOf(part)] : Buffer.from(part))),
  );
}

/** For people. Most such names are Latin-1. */
export const legible = (path: string): string => path.replace(STRAYS, (stray) => String.fromCharCode(byteOf(stray)));

/** Whether a path may have reached Carrel as `given`. Command lines and dialogs replace stray bytes with U+FFFD. */
export const isSpelt = (path: string, given: string): boolean =>
  onDisk(path).toString() === given || legible(path) === given;

/** The absolute path that `given` stands for, with the bytes that were replaced on its way here. */
export async function resolveGiven(given: string): Promise<string> {
  const path = resolve(given);
  if (!path.includes('\ufffd')) return path;
  const folder = await resolveGiven(dirname(path));
  const names = await readdir(onDisk(folder), 'buffer').catch(() => []);
  const [only, other] = names.filter((name) => name.toString() === basename(path));
  return join(folder, only && !other ? decodeName(only) : basename(path));
}

/** `a.txt`, `a (2).txt`, `a (3).txt` and so on: the first that fits. */
export function numbered(path: string, fits: (path: string) => boolean): string {
  const extension = extname(path);
  const stem = path.slice(0, path.length - extension.length);
  for (let number = 1; ; number++) {
    const candidate = number === 1 ? path : `${stem} (${number})${extension}`;
    if (fits(candidate)) return candidate;
  }
}
