import { z } from 'zod';

const LONGEST_SYSTEM_PROMPT = 50_000;

export const samplingFields = {
  temperature: z.number().min(0).max(5),
  topK: z.int().min(0),
  topP: z.number().gt(0).max(1),
  minP: z.number().min(0).max(1),
  repeatPenalty: z.number().positive(),
};

/** A system prompt, which may be empty, with whatever is to differ from the app's own sampling. */
export const presetSchema = z.strictObject({
  name: z.string().trim().min(1).max(60),
  system: z.string().max(LONGEST_SYSTEM_PROMPT),
  sampling: z.strictObject(samplingFields).partial(),
  maxTokens: z.int().positive().optional(),
});

export type Preset = z.infer<typeof presetSchema>;
