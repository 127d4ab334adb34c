// The library, as other programs name and see it.
import { z } from 'zod';
import { CarrelError } from '../base/errors.ts';
import type { Library } from '../library/library.ts';
import type { Scope } from '../search/types.ts';

export const placeSchema = z.object({
  file: z.string().describe('The document’s path'),
  name: z.string(),
  page: z.int(),
  start: z.int().describe('Where the text begins on its page'),
  end: z.int(),
});
export const citationSchema = z.object({
  number: z.int().describe('Stands in the answer as [number]'),
  ...placeSchema.shape,
  quote: z.string(),
});

/** Without names, the whole library. */
export function scopeOfCollections({ collections }: Library, names: string[] = []): Scope | undefined {
  const unknown = names.find((name) => !collections.named(name));
  if (unknown !== undefined) throw new CarrelError('not-found', `There is no collection named "${unknown}".`);
  return names.length > 0 ? { collectionIds: names.flatMap((name) => collections.named(name)?.id ?? []) } : undefined;
}
