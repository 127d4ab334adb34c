import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { packageRoot } from '../paths.ts';

const entrySchema = z.strictObject({
  id: z.string(),
  title: z.string(),
  description: z.string(),
  role: z.enum(['generate', 'embed', 'rerank']),
  repository: z.string(),
  /** Picks a file of a GGUF repository. An entry without it is converted from safetensors. */
  quantization: z.string().optional(),
  /** To download. */
  bytes: z.int(),
  licence: z.string(),
  draft: z.string().optional(),
  starter: z.boolean().default(false),
});
export type CatalogueEntry = z.infer<typeof entrySchema>;

export const CATALOGUE: readonly CatalogueEntry[] = z
  .array(entrySchema)
  .parse(JSON.parse(readFileSync(join(packageRoot, 'resources', 'catalogue.json'), 'utf8')));

/** What the first run downloads. The search models come first, so that documents can be indexed meanwhile. */
export const STARTER_SET: readonly string[] = CATALOGUE.filter(({ starter }) => starter).map(({ id }) => id);

export const DEFAULT_EMBEDDER = 'embedder';
export const MULTILINGUAL_EMBEDDER = 'embedder-multilingual';
