import { CarrelError } from '../base/errors.ts';

export function damaged(detail: string): CarrelError {
  return new CarrelError('broken-file', `The file is damaged: ${detail}.`);
}

export function locked(): CarrelError {
  return new CarrelError('locked-file', 'The file is locked with a password. Save a copy without one, and add that.');
}

export function unsupported(what: string, advice = ''): CarrelError {
  return new CarrelError('unsupported-format', `This is ${what}, which Carrel cannot read. ${advice}`.trimEnd());
}

export const CUT_OFF_NOTE = 'The file is cut off. It was read as far as it goes.';
