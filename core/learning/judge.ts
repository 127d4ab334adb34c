// What a model makes of a prompt, asked once and then remembered.
import { hash } from 'node:crypto';
import type { Prompt } from '../engine/types.ts';

export interface Teacher {
  /** Tells its verdicts from another model's. */
  id: string;
  /** Greedy. */
  reply(prompt: Prompt): Promise<{ text: string; promptTokens: number }>;
  /** For each token of `reply`. */
  logChances(prompt: Prompt, reply: string): Promise<number[]>;
}

/** From a hash to JSON. A `Map` is one. */
export interface Memory {
  get(key: string): string | undefined;
  set(key: string, value: string): unknown;
}

export async function remembered<Value>(memory: Memory, about: unknown[], work: () => Promise<Value>): Promise<Value> {
  const key = hash('sha256', JSON.stringify(about), 'base64url');
  const known = memory.get(key);
  if (known !== undefined) return JSON.parse(known);
  const value = await work();
  memory.set(key, JSON.stringify(value));
  return value;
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
