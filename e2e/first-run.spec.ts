import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { testModel } from '../core/models/testing.ts';
import { expect, test } from './support/carrel.ts';
import { startHub } from './support/hub.ts';

test('the first run goes online only when asked, and a failed download can be tried again', async ({ carrel }) => {
  using hub = await startHub({
    'config.json': Buffer.alloc(1_000_000, ' '),
    'tokenizer.json': Buffer.from('{}'),
    'model.safetensors': Buffer.alloc(1000),
  });
  const page = await carrel.start({ ...hub.env, CARREL_MODELS: join(carrel.folder, 'models') });
  const download = page.getByRole('button', { name: /^Download [\d.]+ GB$/ });
  await expect(download).toBeVisible();
  await expect(page.getByText('writes short answers')).toBeVisible();

  await test.step('with no model, passages are quoted and cited', async () => {
    await page.getByRole('button', { name: 'Use the samples' }).click();
    await expect(page.getByText('3 documents in your library')).toBeVisible();
    await page.getByRole('button', { name: 'Which meteor shower peaks in August?' }).click();
    await expect(carrel.lastTurn.locator('.answer-text')).toContainText('Perseid');
    await expect(carrel.lastTurn).toContainText('quoted instead of an answer');
    expect(hub.requests).toEqual([]);
  });

  await carrel.goTo('New chat');
  hub.mode = 'refuse';
  await download.click();
  await expect(page.getByRole('alert')).toContainText('Could not download');

  hub.mode = 'trickle';
  await page.getByRole('button', { name: 'Try again' }).click();
  await expect(page.getByText(/KB of 1\.0 MB/)).toBeVisible();
  await expect(page.getByRole('alert')).toBeHidden();
  await page.getByRole('button', { name: 'Cancel' }).click();
  await expect(download).toBeVisible();
});

test('a model is downloaded with progress, cancelled, resumed, chosen and removed', async ({ carrel }) => {
  using hub = await startHub({ 'model-Q8_0.gguf': await readFile(await testModel('smollm2')) });
  const models = join(carrel.folder, 'models');
  const page = await carrel.start({ ...hub.env, CARREL_MODELS: models });
  await carrel.goTo('Models');
  const row = page.getByRole('listitem', { name: 'Qwen3 0.6B' });

  hub.mode = 'trickle';
  await row.getByRole('button', { name: 'Download' }).click();
  await expect(row.getByRole('progressbar')).toHaveAttribute('aria-valuenow', /^[1-9]/);
  await row.getByRole('button', { name: 'Cancel' }).click();

  hub.mode = 'serve';
  await row.getByRole('button', { name: 'Download' }).click();
  await row.getByRole('button', { name: 'Use' }).click();
  await expect(page.getByRole('combobox', { name: 'Target model' })).toHaveValue('qwen3-0.6b');
  expect(await readdir(models)).toContain('qwen3-0.6b');

  await row.getByRole('button', { name: 'Remove Qwen3 0.6B' }).click();
  await page.getByRole('dialog').getByRole('button', { name: 'Remove' }).click();
  await expect(row.getByRole('button', { name: 'Download' })).toBeVisible();
  expect(await readdir(models)).not.toContain('qwen3-0.6b');
});

test('a passphrase replaces the weak key, can be changed, and is asked for at the next start', async ({ carrel }) => {
  let page = await carrel.start();
  await carrel.goTo('Settings');
  await page.getByRole('radio', { name: 'Dark' }).check();
  await expect(page.getByText('That protects very little')).toBeVisible();
  await page.getByRole('button', { name: 'Set a passphrase' }).click();
  await page.getByLabel('New passphrase').fill('a quiet desk');
  await page.getByLabel('Repeat it').fill('a quiet des');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('alert')).toContainText('differ');
  await page.keyboard.type('k\n');
  await expect(page.getByRole('button', { name: 'Change passphrase' })).toBeVisible();
  await expect(page.getByText('That protects very little')).toBeHidden();

  await page.getByRole('button', { name: 'Change passphrase' }).click();
  await page.getByLabel('Current passphrase').fill('a loud desk');
  await page.getByLabel('New passphrase').fill('a tidy desk');
  await page.getByLabel('Repeat it').fill('a tidy desk');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('alert')).toContainText(/passphrase/i);
  await page.getByLabel('Current passphrase').fill('a quiet desk');
  await page.keyboard.press('Enter');
  await expect(page.getByText('Your passphrase is changed.')).toBeVisible();

  page = await carrel.start();
  await page.getByLabel('Passphrase').fill('a quiet desk');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('alert')).toContainText(/passphrase/i);
  await page.getByLabel('Passphrase').fill('a tidy desk');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('textbox', { name: 'Question' })).toBeFocused();
  await expect(page.locator('html')).toHaveCSS('color-scheme', 'dark');
});
