import { join } from 'node:path';
import { putFile, tinyGguf, tinyLlamaRepository } from '../core/models/fixtures.ts';
import { partialFolder } from '../core/models/folder.ts';
import { STARTER_SET } from '../core/models/library.ts';
import { noteDownload } from '../core/models/paused.ts';
import { expect, test } from './support/carrel.ts';
import { borrow, startHub } from './support/hub.ts';

const QUESTION = 'Which meteor shower peaks in August?';

test('the first run goes online only when asked, and goes past a refusal to a chat model', async ({ carrel }) => {
  using hub = await startHub(tinyLlamaRepository());
  const models = join(carrel.folder, 'models');
  await borrow(models, '.engine');
  const env = { ...hub.env, CARREL_MODELS: models };
  let page = await carrel.start(env);
  const button = (name: string | RegExp) => page.getByRole('main').getByRole('button', { name });
  await expect(button(/^Download [\d.]+ GB$/)).toBeVisible();
  await expect(page.getByText(/Writes the answers (Qwen3|Llama|SmolLM2)/)).toBeVisible();

  await test.step('with no model, passages are quoted and cited', async () => {
    await button('Use the samples').click();
    await expect(page.getByText('3 documents in your library')).toBeVisible();
    await button(QUESTION).click();
    await expect(carrel.lastTurn.locator('.answer-text')).toContainText('Perseid');
    await expect(carrel.lastTurn).toContainText('quoted instead of an answer');
    expect(hub.requests).toEqual([]);
  });

  await test.step('when the hub gives nothing, it can be tried again', async () => {
    await carrel.goTo('New chat');
    hub.mode = 'refuse';
    await button(/^Download [\d.]+ GB$/).click();
    await expect(page.getByRole('alert')).toContainText(/SmolLM2 1.7B was refused.*Flan-T5 Base was refused/);
    await expect(button('Try again')).toBeFocused();
  });

  await test.step('a refused model gives way to the next, which is not fetched unasked', async () => {
    // A download that has begun leads the offers, however quick this computer is. The stand-in has no GGUF file.
    const staged = join(partialFolder(models, 'qwen3-4b'), 'staged');
    await putFile(join(staged, 'm.gguf'), 'GGUF');
    await noteDownload(staged, 'qwen3-4b', [{ name: 'm.gguf', bytes: 100 }]);
    await borrow(models, 'embedder', 'reranker');
    page = await carrel.start(env);
    await carrel.goTo('New chat');
    hub.mode = 'trickle';
    await button('Resume').click();
    await expect(page.getByRole('alert')).toContainText(/Qwen3 4B was refused.*no Q4_K_M GGUF file/);
    await expect(button('Download SmolLM2 1.7B instead')).toBeFocused();
    expect(hub.starts).toEqual([]);
  });

  await test.step('that is paused, resumed, converted and put to use', async () => {
    await page.keyboard.press('Enter');
    await expect(page.getByText(/B of 3\.\d GB · .*B\/s · .* left/)).toBeVisible();
    await expect(page.getByRole('alert')).toBeHidden();
    await button('Pause').click();
    await expect(button('Resume')).toBeFocused();
    hub.mode = 'serve';
    await page.keyboard.press('Enter');
    await expect(page.getByRole('heading', { name: 'What would you like to know?' })).toBeVisible();
    await expect(page.getByRole('button', { name: 'Model: SmolLM2 1.7B' })).toBeVisible();
  });
});

test('whoever has the starter keeps it, and is offered a chat model after an answer', async ({ carrel }) => {
  using hub = await startHub({
    ...tinyLlamaRepository(),
    'chat-Q4_K_M.gguf': await tinyGguf('chat'),
    'draft-Q8_0.gguf': await tinyGguf('draft'),
  });
  const models = join(carrel.folder, 'models');
  await borrow(models, '.engine', ...STARTER_SET);
  const page = await carrel.start({ ...hub.env, CARREL_MODELS: models });
  await page.getByRole('button', { name: 'Use the samples' }).click();
  await page.getByRole('main').getByRole('button', { name: QUESTION }).click();
  await expect(carrel.lastTurn).toHaveAttribute('aria-busy', 'false');
  await expect(carrel.lastTurn.locator('.answer-text')).toContainText('Perseid');
  await expect(carrel.lastTurn).toContainText('Night sky guide.pdf');
  await expect(carrel.lastTurn).not.toContainText('quoted instead of an answer');

  await carrel.goTo('New chat');
  const offer = page.getByRole('region', { name: 'For fuller answers on this computer' });
  await expect(offer).toContainText(/Estimate: [\d.]+ tokens\/s/);
  expect(hub.requests).toEqual([]);
  await offer.getByRole('button', { name: /^Get [\d.]+ GB and use$/ }).click();
  await expect(page.getByRole('button', { name: /^Model: (Qwen3|Llama|SmolLM2)/ })).toBeVisible();
  await expect(offer).toBeHidden();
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
