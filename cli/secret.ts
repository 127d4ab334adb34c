// A passphrase is never an argument, which other users of the computer and the shell's history could read.
import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { CarrelError } from '../core/base/errors.ts';

async function prompt(label: string): Promise<string> {
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output, terminal: true });
  process.stderr.write(`${label}: `);
  try {
    return await terminal.question('');
  } finally {
    terminal.close();
    process.stderr.write('\n');
  }
}

/** From the environment variable, or else typed unseen: twice, if it is a new one. */
export async function readPassphrase(variable: string, label: string, { isNew = false } = {}): Promise<string> {
  const given = process.env[variable];
  if (given) return given;
  if (!process.stdin.isTTY) throw new CarrelError('bad-request', `${label} is needed. Put it in ${variable}.`);
  const typed = await prompt(label);
  if (!typed) throw new CarrelError('empty-passphrase', 'The passphrase is empty.');
  if (isNew && typed !== (await prompt('Once more'))) throw new CarrelError('bad-request', 'The passphrases differ.');
  return typed;
}
