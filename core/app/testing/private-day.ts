// A day's use of Carrel, for the privacy tests to watch. It fails unless the secret is really read and answered from.
import assert from 'node:assert/strict';
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { resolvePaths } from '../../base/paths.ts';
import { openCarrel } from '../carrel.ts';
import { ask, call } from './client.ts';

const [documents, kept, secret] = process.argv.slice(2) as [string, string, string];
const core = await openCarrel();
await call(core, 'settings.set', { target: 'starter-draft', draft: 'none', maxTokens: 4 });

await call(core, 'library.add', { paths: [documents] });
await call(core, 'library.upload', { name: 'dropped.txt', bytes: Buffer.from(`A dropped note on ${secret}.`) });
const library = await call(core, 'library.list');
assert.equal(library.length, readdirSync(documents).length + 1);
for (const { id, name, status, error } of library) {
  assert.equal(status, name.startsWith('broken') ? 'failed' : 'ready', `${name}: ${error}`);
  if (status === 'failed') continue;
  const { text } = await call(core, 'library.page', { documentId: id, page: 1 });
  assert.ok(text.includes(secret), `${name} was not read.`);
}

const turn = await ask(core, { question: `Where is the ${secret} kept?` });
assert.ok(turn.status === 'done' && turn.answer.model, 'No model answered.');
await call(core, 'backup.create', { path: join(kept, 'backup'), passphrase: 'open sesame' });
// As a crash would leave it, with the log.
cpSync(resolvePaths().home, join(kept, 'while-open'), { recursive: true });
await call(core, 'backup.restore', { path: join(kept, 'backup'), passphrase: 'open sesame' });
await core.close();
