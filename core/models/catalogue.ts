import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { packageRoot } from '../base/paths.ts';

/** The figures of a model's published configuration, from which its header can be foreseen. */
const shapeSchema = z.strictObject({
  family: z.enum(['llama', 'gpt2', 't5']).default('llama'),
  /** For T5, in each of its halves. */
  layers: z.int(),
  width: z.int(),
  /** Of one expert, where there are experts. */
  feedForward: z.int(),
  heads: z.int(),
  keyHeads: z.int(),
  headSize: z.int(),
  vocabulary: z.int(),
  context: z.int(),
  /** The embedding table is also the head. */
  tied: z.boolean(),
  experts: z.strictObject({ count: z.int(), used: z.int() }).optional(),
});
export type CatalogueShape = z.infer<typeof shapeSchema>;

const entrySchema = z.strictObject({
  id: z.string(),
  title: z.string(),
  description: z.string(),
  role: z.enum(['generate', 'embed', 'rerank', 'read']),
  repository: z.string(),
  /** Picks a file of a GGUF repository. An entry without it is converted from safetensors. */
  quantization: z.string().optional(),
  /** What a converted entry ends as, where that is not its family's usual type. */
  quantizeTo: z.literal('Q4_K_M').optional(),
  /** To download. */
  bytes: z.int(),
  licence: z.string(),
  draft: z.string().optional(),
  starter: z.boolean().default(false),
  /** Good for everyday chat. */
  chat: z.boolean().optional(),
  /** Among the models that may be recommended, a higher one answers better. */
  rank: z.int().optional(),
  shape: shapeSchema.optional(),
});
export type CatalogueEntry = z.infer<typeof entrySchema>;

export const CATALOGUE: readonly CatalogueEntry[] = z
  .array(entrySchema)
  .parse(JSON.parse(readFileSync(join(packageRoot, 'resources', 'catalogue.json'), 'utf8')));

/** The chat models that may be recommended, best first. */
export const RANKED = CATALOGUE.filter(({ rank }) => rank).sort((a, b) => Number(b.rank) - Number(a.rank));

/** The search models, and the smallest writer with its draft. */
export const STARTER_SET: readonly string[] = CATALOGUE.filter(({ starter }) => starter).map(({ id }) => id);

export const STARTER = 'starter';
export const DEFAULT_EMBEDDER = 'embedder';
export const MULTILINGUAL_EMBEDDER = 'embedder-multilingual';
