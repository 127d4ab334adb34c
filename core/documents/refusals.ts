import { CarrelError } from '../base/errors.ts';

export function damaged(detail: string): CarrelError {
  return new CarrelError('broken-file', `The file is damaged: ${detail}.`);
}

export function locked(): CarrelError {
  return new CarrelError('locked-file', 'The file is locked with a password. Save a copy without one, and add that.');
}

/** The library asks for the password on either of these. */
export function passwordRefusal(password: string | undefined): CarrelError {
  return password
    ? new CarrelError('wrong-password', 'The password for this file is wrong.')
    : new CarrelError('needs-password', 'This file needs a password.');
}

/** In a binary format, an offset or a length that leads outside its part means damage. */
export function explainOverrun(error: unknown): unknown {
  const isOverrun = /^ERR_(?:OUT_OF_RANGE|BUFFER_OUT_OF_BOUNDS)$/.test(String((error as { code?: unknown }).code));
  return isOverrun ? damaged('one of its records is cut off') : error;
}

export function unsupported(what: string, advice = ''): CarrelError {
  return new CarrelError('unsupported-format', `This is ${what}, which Carrel cannot read. ${advice}`.trimEnd());
}

export const CUT_OFF_NOTE = 'The file is cut off. It was read as far as it goes.';
