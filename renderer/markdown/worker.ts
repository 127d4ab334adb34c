import { parse } from './parse.ts';
import type { Job } from './types.ts';

// No reply but `null` could help with a text that overflows the parser's stack.
addEventListener('message', async ({ data }: MessageEvent<Job>) => postMessage(await parse(data).catch(() => null)));
