import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { z } from 'zod';
import { CarrelError } from '../../base/errors.ts';

/** Conversion errors are clauses, which `convertModel` completes with the model's name. */
export function unsupported(reason: string): CarrelError {
  return new CarrelError('model-unsupported', reason);
}

/** Reads one of a repository's JSON files. An absent file reads as `{}`, so the schema decides whether it is needed. */
export async function readJson<Schema extends z.ZodType>(
  folder: string,
  name: string,
  schema: Schema,
): Promise<z.infer<Schema>> {
  const path = join(folder, name);
  const present = existsSync(path);
  const text = present ? await readFile(path, 'utf8') : '{}';
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw unsupported(`its ${name} is not JSON`);
  }
  const { data, error } = schema.safeParse(value);
  if (!error) return data;
  throw unsupported(
    present ? `"${error.issues[0]?.path.join('.')}" in its ${name} is not supported` : `it has no ${name}`,
  );
}
