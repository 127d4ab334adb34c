import { hash } from 'node:crypto';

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
