// Works on a small disk that fills up, is given room again, and so on. Prints a `FullDiskResult`.
import { appendFileSync, rmSync, statfsSync } from 'node:fs';
import { join } from 'node:path';
import { openCarrel } from '../../core/app/carrel.ts';
import { call } from '../../core/app/testing/client.ts';
import { toFailure } from '../../core/base/errors.ts';
import { audit } from './audit.ts';
import { FILES, LARGE_FILE, pick, seeded } from './files.ts';
import type { FullDiskOptions, FullDiskResult } from './full-disk.ts';
import { Ledger } from './ledger.ts';
import { User } from './user.ts';

const SAYS_FULL = /disk.* is full|no room/;
const MOST_ROOM = 600_000;
const MOST_STEPS = 200;
const QUESTION = 'Which sign does the mill bear?';

const disk = process.argv[2] as string;
const { folder, fills, seed }: FullDiskOptions = JSON.parse(process.argv[3] as string);
const paths = { home: join(disk, 'home'), models: join(folder, 'no-models') };
const ballast = join(disk, 'ballast');
const random = seeded(seed);
const ledger = new Ledger();
const errors: string[] = [];
const faults: string[] = [];
let version = 0;

function leave(room: number): void {
  const { bavail, bsize } = statfsSync(disk);
  appendFileSync(ballast, Buffer.alloc(Math.max(0, bavail * bsize - Math.floor(room))));
}

const takeFailures = (): string[] => ledger.failures.splice(0).map(({ message }) => message);

for (let fill = 1; fill <= fills; fill++) {
  const core = await openCarrel({ paths });
  const user = new User(core, folder, (entry) => ledger.record(entry));
  const work = async (name: string): Promise<void> => {
    await user.add(name, ++version);
    await user.ask(QUESTION, true);
  };
  await work(pick(FILES, random()));
  faults.push(...takeFailures());

  leave(random() * MOST_ROOM);
  if (fill % 4 === 0) await work(LARGE_FILE);
  for (let step = 0; step < MOST_STEPS && ledger.failures.length < 3; step++) await work(pick(FILES, random()));
  if (ledger.failures.length === 0) faults.push('Nothing failed on a full disk.');
  await call(core, 'backup.create', { path: join(disk, 'backup'), passphrase: 'x' }).catch((error: unknown) =>
    errors.push(toFailure(error).message),
  );
  errors.push(...takeFailures());
  faults.push(...(await audit(paths.home, ledger)));

  // Every other time, the user quits and tries a restart before making room.
  if (fill % 2 === 0) {
    await core.close();
    leave(0);
    await openCarrel({ paths }).then(
      (again) => again.close(),
      (error: unknown) => errors.push(toFailure(error).message),
    );
    rmSync(ballast);
  } else {
    rmSync(ballast);
    await work(pick(FILES, random()));
    await core.close();
  }
  faults.push(...takeFailures(), ...(await audit(paths.home, ledger)));
}

faults.push(...errors.filter((message) => !SAYS_FULL.test(message)).map((message) => `Unclear: ${message}`));
const result: FullDiskResult = { imports: ledger.imports, answers: ledger.answers, errors, faults };
console.log(JSON.stringify(result));
