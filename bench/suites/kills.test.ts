import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder, temporaryStore } from '../../core/store/testing.ts';
import { audit } from '../safety/audit.ts';
import { canMountDisk, fillRepeatedly } from '../safety/full-disk.ts';
import { killRepeatedly } from '../safety/kill.ts';
import { Ledger } from '../safety/ledger.ts';

test('kills lose nothing that was finished, and the audit notices when something is missing', async () => {
  const folder = temporaryFolder();
  const { faults, ledger, imports, answers } = await killRepeatedly({ folder, kills: 3, seed: 2 });
  expect(faults).toEqual([]);
  expect(Math.min(imports, answers)).toBeGreaterThan(0);

  const home = join(folder, 'home');
  const { db } = await temporaryStore(home);
  db.exec('DELETE FROM chunks WHERE id = (SELECT max(id) FROM chunks WHERE document_id > 0)');
  expect(await audit(home, new Ledger())).toContainEqual(expect.stringContaining('lacks passages'));
  db.exec("UPDATE turns SET status = 'failed'");
  expect(await audit(home, ledger)).toContainEqual(expect.stringMatching(/^answer \d+ is lost/));
  db.exec('DELETE FROM documents; DELETE FROM chats');
  const found = await audit(home, ledger);
  expect(found).toHaveLength(ledger.documents.size + ledger.turns.size);
});

test.runIf(canMountDisk())(
  'a full disk is named as the cause, loses nothing, and work goes on afterwards',
  async () => {
    const { errors, faults } = await fillRepeatedly({ folder: temporaryFolder(), fills: 2, seed: 1 });
    expect(faults).toEqual([]);
    expect(errors).toContainEqual(expect.stringContaining('The disk that holds the library is full.'));
  },
);
