import { z } from 'zod';
import { text } from './fields.ts';

export const settingsSchema = z.strictObject({
  /** A model id. */
  target: text,
  /** `auto`, `none`, `lookup`, `self` or a model id. */
  draft: text,
  draftLearns: z.boolean(),
  /** `null` leaves the choice to the engine, here and below. */
  treeSize: z.int().min(0).max(1024).nullable(),
  learningRule: z.enum(['gradient', 'optimistic', 'ensemble']).nullable(),
  /** Coupled drafts in place of a searched tree. */
  coupling: z.enum(['strong', 'conditional']).nullable(),
  memoryBytes: z.int().min(0).nullable(),
  gpuMemoryBytes: z.int().min(0).nullable(),
  device: z.enum(['cpu', 'gpu', 'split']).nullable(),
  contextSize: z.int().min(64).nullable(),
  promptBatch: z.int().min(16).max(16384).nullable(),
  cacheType: z.enum(['f32', 'f16', 'q8_0', 'q4_0']).nullable(),
  temperature: z.number().min(0).max(5).nullable(),
  topK: z.int().min(0).nullable(),
  topP: z.number().gt(0).max(1).nullable(),
  minP: z.number().min(0).max(1).nullable(),
  repeatPenalty: z.number().positive().nullable(),
  seed: z.int().min(0).nullable(),
  maxTokens: z.int().positive().nullable(),
  sources: z.enum(['documents', 'none']),
  theme: z.enum(['system', 'light', 'dark']),
  showDrafted: z.boolean(),
});
export type Settings = z.infer<typeof settingsSchema>;
