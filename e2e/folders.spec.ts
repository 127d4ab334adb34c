import { writeFileSync } from 'node:fs';
import { mkdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from './support/carrel.ts';

test('a watched folder is followed, keeps what goes missing, and is located after a move', async ({ carrel }) => {
  const folder = join(carrel.folder, 'letters');
  await mkdir(folder);
  const first = await carrel.writeFile('letters/first.txt', 'Dear Ada, the engine works.');
  const page = await carrel.startWithoutModels();
  const row = page.getByRole('listitem', { name: 'letters' });
  await carrel.watch(folder);
  await expect(row).toContainText('1 document');

  await page.getByRole('radio', { name: 'Documents' }).check();
  await carrel.writeFile('letters/second.txt', 'Dear Charles, so I hear.');
  await carrel.writeFile('letters/film.mp4', 'No document.');
  await rm(first);
  await expect(carrel.documents).toHaveText([/first\.txt.*Missing/, /second\.txt.*Keyword search only/]);
  await page.getByRole('button', { name: 'Show', exact: true }).click();
  await expect(carrel.documents).toHaveText([/first\.txt/]);
  await page.getByRole('button', { name: 'Open first.txt' }).click();
  await expect(page.getByText('the engine works')).toBeVisible();
  await page.getByRole('button', { name: 'Close viewer' }).click();
  await page.getByRole('button', { name: 'Erase all missing' }).click();
  await carrel.dialog.getByRole('button', { name: 'Erase' }).click();
  await expect(carrel.documents).toHaveText([/second\.txt/]);

  await page.getByRole('radio', { name: 'Folders' }).check();
  await rename(folder, `${folder} moved`);
  await page.getByRole('button', { name: 'Scan now' }).click();
  await expect(row).toContainText(/Unavailable.*1 document/);
  await row.getByRole('button', { name: 'Locate' }).click();
  await carrel.dialog.getByLabel('Folder').fill(`${folder} moved`);
  await carrel.dialog.getByRole('button', { name: 'Locate' }).click();
  await expect(row).toContainText(/letters moved.*Watching.*1 document.*Skipped.*film\.mp4/);

  await row.getByRole('button', { name: 'Stop watching' }).click();
  await carrel.dialog.getByLabel('Also remove its 1 document').check();
  await carrel.dialog.getByRole('button', { name: 'Stop watching' }).click();
  await expect(row).toBeHidden();
  await page.getByRole('radio', { name: 'Documents' }).check();
  await expect(page.getByText('The shelves are empty')).toBeVisible();
});

test('the queue of 10,000 files pauses and resumes, and their list draws only the rows in sight', async ({
  carrel,
}) => {
  const folder = join(carrel.folder, 'notes');
  await mkdir(folder);
  for (let number = 1; number <= 10_000; number++)
    writeFileSync(join(folder, `note ${number}.txt`), `Entry ${number}.`);
  const page = await carrel.startWithoutModels();
  const queue = page.getByRole('region', { name: 'Import queue' });
  const open = (name: string) => page.getByRole('button', { name: `Open ${name}` });
  await carrel.watch(folder);
  await expect(queue).toContainText(/Reading note \d+\.txt.*[\d,]+ files to go/);
  await queue.getByRole('button', { name: 'Pause' }).click();
  await expect(queue).toContainText('Importing is paused');
  await expect(page.getByText('10,000 documents. Drop files')).toBeVisible();

  await page.getByRole('radio', { name: 'Documents' }).check();
  await open('note 1.txt').press('End');
  await expect(open('note 10000.txt')).toBeFocused();
  await expect(open('note 9995.txt')).toBeInViewport();
  await page.keyboard.press('ArrowUp');
  await expect(open('note 9999.txt')).toBeFocused();
  expect(await carrel.documents.count()).toBeLessThan(50);

  await page.getByRole('searchbox').fill('7777');
  await expect(carrel.documents).toHaveText([/note 7777\.txt/]);

  await queue.getByRole('button', { name: 'Resume' }).click();
  await expect(queue).toContainText(/Reading note \d+\.txt/);
});
