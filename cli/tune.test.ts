import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { realEncoders, storeDocument } from '../core/search/testing.ts';
import { temporaryFolder, temporaryStore } from '../core/store/testing.ts';
import { NICKNAMED, rateNicknames } from '../core/tuning/testing.ts';

test('tune names what it lacks, survives a kill, reports, and undoes', async () => {
  const home = temporaryFolder();
  const { db } = await temporaryStore(home);
  function start(...args) {
    const env = { ...process.env, CARREL_HOME: home, HF_HUB_OFFLINE: '1' };
    const child = spawn(process.execPath, [join(import.meta.dirname, 'main.ts'), 'tune', '--json', ...args], { env });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (output[name] += text));
    return { child, ended: once(child, 'close').then(([code]) => ({ code, ...output })) };
  }
  const count = (table) => db.prepare(`SELECT count(*) FROM ${table}`).pluck().get();
  expect(await start().ended).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/needs 20 indexed passages.*has 0/),
  });

  const encoders = realEncoders();
  storeDocument(db, 'farm.txt', NICKNAMED.texts, await encoders.embed(NICKNAMED.texts));
  await encoders.close();
  rateNicknames(db);
  const victim = start('--questions', '0');
  await expect.poll(() => count('verdicts'), { timeout: 60_000 }).toBeGreaterThan(100);
  victim.child.kill('SIGKILL');
  await victim.ended;
  expect(count('tunings')).toBe(0);

  const { before, after, kept } = JSON.parse((await start('--questions', '0').ended).stdout);
  expect([after > before, kept, count('tunings')]).toEqual([true, true, 1]);
  expect(JSON.parse((await start('--undo').ended).stdout)).toEqual({ undone: true });
  expect(count('tunings')).toBe(0);
});
