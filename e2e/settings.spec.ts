import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { packageRoot } from '../core/base/paths.ts';
import { expect, test } from './support/carrel.ts';
import { startHub } from './support/hub.ts';

test('a backup brings back documents and chats, but only with its passphrase', async ({ carrel }) => {
  const page = await carrel.startWithoutModels();
  const { dialog } = carrel;
  const backup = join(carrel.folder, 'my library.backup');
  const chats = page.getByRole('list', { name: 'Chats' }).getByRole('listitem');
  await carrel.add({ 'before.txt': 'The heron nests by the weir.' });
  await carrel.ask('Where does the heron nest?');

  await carrel.goTo('Settings');
  await page.getByRole('button', { name: 'Back up…' }).click();
  await dialog.getByLabel('Backup file').fill(backup);
  await dialog.getByLabel('Passphrase for this backup').fill('a spare desk');
  await dialog.getByLabel('Repeat it').fill('a spare desk');
  await page.keyboard.press('Enter');
  await expect(page.getByText(/^Saved .* to .*my library\.backup$/)).toBeVisible();

  await carrel.goTo('New chat');
  await carrel.add({ 'later.txt': 'The swift nests in the tower.' });
  await carrel.ask('Where does the swift nest?');
  await carrel.goTo('Settings');
  await page.getByRole('button', { name: 'Restore…' }).click();
  await dialog.getByLabel('Backup file').fill(backup);
  await dialog.getByLabel('Passphrase of the backup').fill('a spare des');
  await page.keyboard.press('Enter');
  await expect(dialog.getByRole('alert')).toContainText(/passphrase/i);
  await expect(page.locator('.sidebar')).toContainText('Where does the swift nest?');
  await page.keyboard.type('k\n');
  await expect(chats).toHaveText([/heron/]);
  await carrel.goTo('Library');
  await expect(carrel.documents).toHaveText([/before\.txt/]);
});

test('a language for scans is downloaded when asked for, and removed', async ({ carrel }) => {
  const data = await readFile(
    join(packageRoot, 'node_modules/@tesseract.js-data/eng/4.0.0_best_int/eng.traineddata.gz'),
  );
  await using server = createServer(({ url }, response) =>
    url?.includes('/deu') ? response.end(data) : response.writeHead(404).end(),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const page = await carrel.startWithoutModels({
    CARREL_OCR_ENDPOINT: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    no_proxy: '127.0.0.1',
  });
  const languages = page.getByRole('list', { name: 'Languages of scans' }).getByRole('listitem');
  async function download(language: string) {
    await page.getByLabel('Language to add').selectOption(language);
    await page.getByRole('button', { name: 'Download', exact: true }).click();
  }

  await carrel.goTo('Settings');
  await download('French');
  await expect(page.getByRole('alert')).toContainText('Could not download French');
  await download('German');
  await expect(languages).toHaveText(['English', 'German']);
  await page.getByRole('button', { name: 'Remove German' }).click();
  await expect(languages).toHaveText(['English']);
});

test('a library in another language is offered a search model, whose download can be cancelled', async ({ carrel }) => {
  using hub = await startHub({
    'config.json': Buffer.alloc(1_000_000, ' '),
    'tokenizer.json': Buffer.from('{}'),
    'model.safetensors': Buffer.alloc(1000),
  });
  const page = await carrel.startWithoutModels(hub.env);
  const panel = page.getByRole('region', { name: 'Search model' });
  const paragraph = 'Маяк стоит на скале у входа в гавань, и смотритель каждый вечер зажигает его огонь. '.repeat(6);
  await carrel.add({ 'маяк.txt': `${paragraph}\n\n`.repeat(30) });
  await carrel.goTo('Library');
  await expect(panel).toContainText('A multilingual search model would find more');
  expect(hub.requests).toEqual([]);

  hub.mode = 'refuse';
  await panel.getByRole('button', { name: /^Download .* and switch$/ }).click();
  await expect(panel.getByRole('alert')).toContainText('Could not download');
  hub.mode = 'trickle';
  await panel.getByRole('button', { name: 'Try again' }).click();
  await expect(panel).toContainText(/Downloading .*KB of 1\.0 MB/);

  await carrel.goTo('Settings');
  const choice = page.getByRole('combobox', { name: 'Search model' });
  await expect(choice).toHaveValue('embedder-multilingual');
  await panel.getByRole('button', { name: 'Cancel' }).click();
  await expect(choice).toHaveValue('embedder');
  await expect(panel).toBeHidden();
});
