import type { z } from 'zod';
import type { App } from '../app.ts';

/** A request's input and its handler, whose result is the reply. */
export function request<Schema extends z.ZodType, Reply>(
  schema: Schema,
  handle: (app: App, input: z.infer<Schema>) => Reply,
) {
  return { schema, handle };
}

/** For a request that has nothing to reply. */
export async function done(work: unknown): Promise<null> {
  await work;
  return null;
}
