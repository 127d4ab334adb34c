import { join } from 'node:path';
import { tinyGguf } from '../core/models/fixtures.ts';
import { STARTER_SET } from '../core/models/library.ts';
import { expect, test } from './support/carrel.ts';
import { borrow, startHub } from './support/hub.ts';

test('the first run goes online only when asked, cites an answer, and then offers a chat model', async ({ carrel }) => {
  using hub = await startHub({
    'config.json': Buffer.alloc(1_000_000, ' '),
    'tokenizer.json': Buffer.from('{}'),
    'model.safetensors': Buffer.alloc(1000),
    'chat-Q4_K_M.gguf': await tinyGguf('chat'),
    'draft-Q8_0.gguf': await tinyGguf('draft'),
  });
  const models = join(carrel.folder, 'models');
  await borrow(models, '.engine');
  const page = await carrel.start({ ...hub.env, CARREL_MODELS: models });
  const download = page.getByRole('button', { name: /^Download [\d.]+ GB$/ });
  const question = page.getByRole('main').getByRole('button', { name: 'Which meteor shower peaks in August?' });
  await expect(download).toBeVisible();
  await expect(page.getByText('Writes short answers')).toBeVisible();

  await test.step('with no model, passages are quoted and cited', async () => {
    await page.getByRole('button', { name: 'Use the samples' }).click();
    await expect(page.getByText('3 documents in your library')).toBeVisible();
    await question.click();
    await expect(carrel.lastTurn.locator('.answer-text')).toContainText('Perseid');
    await expect(carrel.lastTurn).toContainText('quoted instead of an answer');
    expect(hub.requests).toEqual([]);
  });

  await test.step('a failed download is tried again, and paused', async () => {
    await carrel.goTo('New chat');
    hub.mode = 'refuse';
    await download.click();
    await expect(page.getByRole('alert')).toContainText('Could not download');

    hub.mode = 'trickle';
    await page.getByRole('button', { name: 'Try again' }).click();
    await expect(page.getByText(/MB of 1\.5 GB · .*B\/s · .* left/)).toBeVisible();
    await expect(page.getByRole('alert')).toBeHidden();
    await page.getByRole('button', { name: 'Pause' }).click();
    await expect(page.getByRole('button', { name: 'Resume' })).toBeFocused();
  });

  await test.step('the starter set writes a cited answer', async () => {
    // The stand-in has no real weights to convert, so these arrive as if another process had fetched them.
    await borrow(models, ...STARTER_SET);
    await page.getByRole('button', { name: 'Resume' }).click();
    await expect(page.getByRole('heading', { name: 'What would you like to know?' })).toBeVisible();
    await question.click();
    await expect(carrel.lastTurn).toHaveAttribute('aria-busy', 'false');
    await expect(carrel.lastTurn.locator('.answer-text')).toContainText('Perseid');
    await expect(carrel.lastTurn).toContainText('Night sky guide.pdf');
    await expect(carrel.lastTurn).not.toContainText('quoted instead of an answer');
  });

  await test.step('one click installs the recommended model and puts it to use', async () => {
    await carrel.goTo('New chat');
    const offer = page.getByRole('region', { name: 'For fuller answers on this computer' });
    await expect(offer).toContainText(/Estimate: [\d.]+ tokens\/s/);
    hub.mode = 'serve';
    await offer.getByRole('button', { name: /^Get [\d.]+ GB and use$/ }).click();
    await expect(page.getByRole('button', { name: /^Model: (Qwen3|Llama)/ })).toBeVisible();
    await expect(offer).toBeHidden();
  });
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
