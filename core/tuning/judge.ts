// What a model makes of a prompt, asked once and then remembered.

import type { Prompt } from '../engine/types.ts';
import type { Memory } from '../learning/memory.ts';
import { remembered } from '../learning/memory.ts';

export interface Teacher {
  /** Tells its verdicts from another model's. */
  id: string;
  /** Greedy. */
  reply(prompt: Prompt): Promise<{ text: string; promptTokens: number }>;
  /** For each token of `reply`. */
  logChances(prompt: Prompt, reply: string): Promise<number[]>;
}

/** The prompt is part of the key, and with it the template, the question and the order of the evidence. */
export function cachedJudge(teacher: Teacher, memory: Memory = new Map()): Teacher {
  const { id } = teacher;
  return {
    id,
    reply: (prompt) => remembered(memory, [id, prompt], () => teacher.reply(prompt)),
    logChances: (prompt, reply) => remembered(memory, [id, prompt, reply], () => teacher.logChances(prompt, reply)),
  };
}
