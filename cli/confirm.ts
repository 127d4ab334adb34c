import { createInterface } from 'node:readline/promises';
import { clearStatus } from './terminal.ts';

export async function confirm(question: string, signal: AbortSignal, isUsual = true): Promise<boolean> {
  clearStatus();
  // Not as a terminal, so that Ctrl-C stays a signal.
  const lines = createInterface({ input: process.stdin, terminal: false, signal });
  process.stderr.write(`${question} ${isUsual ? '[Y/n]' : '[y/N]'} `);
  const { value: reply = 'no' } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  signal.throwIfAborted();
  return reply.trim() ? /^y(es)?$/i.test(reply.trim()) : isUsual;
}
