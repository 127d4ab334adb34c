import { CarrelError } from '../base/errors.ts';

export const MEGABYTE = 2 ** 20;
/** Of the parts of an Office file or a book that hold text. Pictures are unpacked one at a time, and films never. */
export const MAX_UNPACKED_BYTES = 512 * MEGABYTE;
export const MAX_PICTURE_BYTES = 64 * MEGABYTE;
/** A small file can stand for much text, as when every cell of a sheet repeats one long string. */
const MAX_CHARACTERS = 200_000_000;
const MAX_DEPTH = 500;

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
