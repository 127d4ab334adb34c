// Small settings of the shell. They are plain files, because the window opens before the library is unlocked.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { app } from 'electron';
import type { z } from 'zod';

const pathOf = (name: string): string => join(app.getPath('userData'), `${name}.json`);

/** A missing or damaged file gives nothing. */
export function readProfile<Value>(name: string, schema: z.ZodType<Value>): Value | undefined {
  try {
    return schema.parse(JSON.parse(readFileSync(pathOf(name), 'utf8')));
  } catch {
    return undefined;
  }
}

export function writeProfile(name: string, value: unknown): void {
  const path = pathOf(name);
  writeFileSync(`${path}.new`, JSON.stringify(value));
  renameSync(`${path}.new`, path);
}
