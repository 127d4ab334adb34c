import { z } from 'zod';
import { presetSchema, samplingFields } from '../answer/preset.ts';
import { CAUTIONS, STAGE_NAMES } from '../answer/stages/types.ts';
import { CASCADE_RULES } from '../engine/cascade/rules.ts';

export const settingsSchema = z.strictObject({
  /** A model id. */
  target: z.string().min(1),
  /** `auto`, `none`, `lookup`, `self`, `skip` or a model id. */
  draft: z.string().min(1),
  draftLearns: z.boolean(),
  speed: z.enum(['exact', 'fast', 'careful']),
  /** `null` leaves the choice to the engine, here and below. */
  fastMethod: z.enum(['cascade', 'skim']).nullable(),
  cascadeRule: z.enum(CASCADE_RULES).nullable(),
  cascadeAlpha: z.number().min(0).max(1).nullable(),
  /** The perplexity that skimming may add, as a share. */
  skimBudget: z.number().min(0).max(1).nullable(),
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
  /** Of rest, after which the model's memory is given back. 0 is never. */
  unloadMinutes: z.number().min(0).max(10_000).nullable(),
  temperature: samplingFields.temperature.nullable(),
  topK: samplingFields.topK.nullable(),
  topP: samplingFields.topP.nullable(),
  minP: samplingFields.minP.nullable(),
  repeatPenalty: samplingFields.repeatPenalty.nullable(),
  seed: z.int().min(0).nullable(),
  maxTokens: z.int().positive().nullable(),
  sources: z.enum(['documents', 'automatic', 'none']),
  /** Where they differ from the defaults. */
  stages: z.partialRecord(z.enum(STAGE_NAMES), z.boolean()),
  caution: z.enum(CAUTIONS),
  /** Lets a model that can reason do so before it answers in a chat. */
  thinking: z.boolean(),
  newChatPreset: presetSchema.nullable(),
  theme: z.enum(['system', 'light', 'dark']),
  showDrafted: z.boolean(),
});
export type Settings = z.infer<typeof settingsSchema>;
