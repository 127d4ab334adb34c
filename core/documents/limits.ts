import { CarrelError } from '../base/errors.ts';

export const MEGABYTE = 2 ** 20;
/** Of the parts of an Office file or a book that hold text. Pictures are unpacked one at a time, and films never. */
export const MAX_UNPACKED_BYTES = 512 * MEGABYTE;
export const MAX_PICTURE_BYTES = 64 * MEGABYTE;
/** A small file can stand for much text, as when every cell of a sheet repeats one long string. */
const MAX_CHARACTERS = 200_000_000;
const MAX_DEPTH = 500;

/** Of messages, mailboxes and archives within one another. */
const MAX_CONTAINERS = 10;

export function checkContainers(depth: number): void {
  if (depth <= MAX_CONTAINERS) return;
  throw new CarrelError('too-deep', `Messages and archives are nested deeper than the limit of ${MAX_CONTAINERS}.`);
}

export function checkCount(count: number, limit: number, things: string): void {
  if (count <= limit) return;
  throw new CarrelError('too-large', `The file has more than the limit of ${limit.toLocaleString('en')} ${things}.`);
}

export function checkLength(characters: number): void {
  if (characters <= MAX_CHARACTERS) return;
  throw new CarrelError(
    'too-large',
    `The file's text is over the limit of ${MAX_CHARACTERS / 1e6} million characters.`,
  );
}

export function checkDepth(depth: number): void {
  if (depth <= MAX_DEPTH) return;
  throw new CarrelError('too-deep', `The file's contents are nested deeper than the limit of ${MAX_DEPTH} levels.`);
}
