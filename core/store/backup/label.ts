// A backup is an encrypted database with a key of its own, followed by a label of fixed size that holds that key,
// wrapped by the passphrase. The label comes last, so the database is written in place and a cut file has none.
import { appendFileSync, closeSync, openSync, readSync, statSync } from 'node:fs';
import { z } from 'zod';
import { CarrelError } from '../../base/errors.ts';
import { wrappedKeySchema } from '../key-file.ts';

const LABEL_BYTES = 1024;
const FORMAT = 1;

const headSchema = z.object({ carrelBackup: z.int() });
const labelSchema = z.object({ databaseBytes: z.int().positive(), key: wrappedKeySchema });
export type Label = z.infer<typeof labelSchema>;

export const damaged = (path: string, cause?: unknown): CarrelError =>
  new CarrelError('damaged-backup', `The backup ${path} is damaged. Nothing was changed.`, { cause });

export const tooNew = (path: string): CarrelError =>
  new CarrelError('newer-database', `The backup ${path} was made by a newer version of Carrel. Update Carrel.`);

export function appendLabel(path: string, key: Label['key']): void {
  const label = { carrelBackup: FORMAT, databaseBytes: statSync(path).size, key };
  appendFileSync(path, JSON.stringify(label).padEnd(LABEL_BYTES));
}

function readEnd(path: string): unknown {
  const stats = statSync(path);
  if (!stats.isFile() || stats.size < LABEL_BYTES) return undefined;
  const end = Buffer.alloc(LABEL_BYTES);
  const file = openSync(path, 'r');
  try {
    readSync(file, end, 0, LABEL_BYTES, stats.size - LABEL_BYTES);
  } finally {
    closeSync(file);
  }
  try {
    return JSON.parse(end.toString());
  } catch {
    return undefined;
  }
}

export const isBackup = (path: string): boolean => headSchema.safeParse(readEnd(path)).success;

export function readLabel(path: string): Label {
  const end = readEnd(path);
  const head = headSchema.safeParse(end).data;
  if (!head) throw new CarrelError('not-a-backup', `${path} is not a Carrel backup, or its end is missing.`);
  if (head.carrelBackup > FORMAT) throw tooNew(path);
  const label = labelSchema.safeParse(end).data;
  if (!label || label.databaseBytes + LABEL_BYTES !== statSync(path).size) throw damaged(path);
  return label;
}
