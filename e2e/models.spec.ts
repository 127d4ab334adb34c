import { readdir, readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { SMALL_MODELS, writeRandomModel } from '../core/engine/testing/streaming-check.ts';
import { pullIntoOllama, putFile, tinyGguf } from '../core/models/fixtures.ts';
import { startServer } from '../core/models/own-server/stand-in.ts';
import { type Carrel, expect, test } from './support/carrel.ts';
import { borrow, startHub } from './support/hub.ts';

const ESTIMATE = /(Fits|GPU and RAM).*Estimate: [\d.]+ tokens\/s/;

async function smallModel(carrel: Carrel): Promise<Buffer> {
  return readFile((await writeRandomModel(carrel.folder, SMALL_MODELS[0])).path);
}

test('a gated repository is looked up, and its download is paused, and resumed after a restart', async ({ carrel }) => {
  const model = await smallModel(carrel);
  using hub = await startHub({ 'small-Q4_0.gguf': model, 'small-Q8_0.gguf': model, 'mmproj-F16.gguf': model });
  const models = join(carrel.folder, 'models');
  await borrow(models, '.engine');
  const env = { ...hub.env, CARREL_MODELS: models, HF_TOKEN: '' };
  let page = await carrel.start(env);
  await carrel.goTo('Models');
  const item = (name: string) => page.getByRole('listitem', { name, exact: true });

  await test.step('the catalogue has licence, size, fit and speed, without the network', async () => {
    await expect(item('Qwen3 8B')).toContainText('5.0 GB · Licence: Apache-2.0');
    await expect(item('Qwen3 0.6B')).toContainText(ESTIMATE);
    expect(hub.requests).toEqual([]);
  });

  await test.step('the gate says what to do, and a token opens it', async () => {
    hub.token = 'hf_secret';
    await page.getByLabel('Repository name or address').fill('https://huggingface.co/acme/small/tree/main');
    await page.keyboard.press('Enter');
    await expect(page.getByRole('list', { name: 'Files of acme/small' }).getByRole('listitem')).toHaveCount(2);
    await expect(page.getByText(/it is gated.*accept its terms/)).toBeVisible();
    await page.getByRole('button', { name: 'Add a token…' }).first().click();
    await carrel.dialog.getByLabel('Token').fill('hf_secret');
    await page.keyboard.press('Enter');
    await expect(item('small-Q8_0')).toContainText(ESTIMATE);
  });

  await test.step('a cancelled download leaves nothing', async () => {
    hub.mode = 'trickle';
    await item('small-Q4_0').getByRole('button', { name: 'Download' }).click();
    await expect.poll(() => readdir(join(models, '.partial')).catch(() => [])).not.toEqual([]);
    await item('small-Q4_0').getByRole('button', { name: 'Cancel' }).click();
    await carrel.dialog.getByRole('button', { name: 'Discard' }).click();
    await expect(item('small-Q4_0').getByRole('button', { name: 'Download' })).toBeVisible();
    expect(await readdir(join(models, '.partial'))).toEqual([]);
  });

  await item('small-Q8_0').getByRole('button', { name: 'Download' }).press('Enter');
  await expect(item('small-Q8_0')).toContainText(/B\/s · .* left/);
  await page.keyboard.press('Enter');
  await expect(item('small-Q8_0').getByRole('button', { name: 'Resume' })).toBeFocused();

  page = await carrel.start(env);
  await carrel.goTo('Models');
  const row = item('acme/small:Q8_0');
  await expect(row).toContainText(/Paused · [\d.]+ KB of/);
  hub.mode = 'serve';
  await row.getByRole('button', { name: 'Resume' }).click();
  await row.getByRole('button', { name: 'Use', exact: true }).click();
  await expect(page.getByRole('combobox', { name: 'Target model' })).toHaveValue('acme/small:Q8_0');
  expect(hub.starts.at(-1)).toBeGreaterThan(0);

  await row.getByRole('button', { name: 'Remove acme/small:Q8_0' }).click();
  await carrel.dialog.getByRole('button', { name: 'Remove' }).click();
  await expect(row).toBeHidden();
  expect(await readdir(models)).not.toContain('acme--small@q8_0');
});

test('models of other apps are used in place, an unplugged drive shows, and a server takes over', async ({
  carrel,
}) => {
  const [user, drive, models] = ['user', 'drive', 'models'].map((name) => join(carrel.folder, name));
  const model = await smallModel(carrel);
  await putFile(join(user, '.lmstudio/models/acme/Studio-GGUF/Studio-Q4_0.gguf'), model);
  await putFile(
    join(user, '.lmstudio/models/acme/Studio-GGUF/mmproj.gguf'),
    await tinyGguf('eye', { 'general.architecture': 'clip' }),
  );
  await pullIntoOllama(join(drive, 'ollama'), 'registry.ollama.ai/library/pocket/1b', model);
  await borrow(models, '.engine');
  const page = await carrel.start({
    CARREL_MODELS: models,
    HOME: user,
    USERPROFILE: user,
    OLLAMA_MODELS: join(drive, 'ollama'),
  });
  await carrel.goTo('Models');
  const target = page.getByRole('combobox', { name: 'Target model' });
  const pocket = page.getByRole('listitem', { name: 'pocket:1b' });

  await expect(page.getByRole('list', { name: 'Models in LM Studio' }).getByRole('heading')).toHaveText([
    'Studio-Q4_0',
  ]);
  await pocket.getByRole('button', { name: 'Use', exact: true }).click();
  await expect(target).toHaveValue('ollama:pocket:1b');
  await carrel.setAdvanced({ 'Longest answer (tokens)': '4' });
  await carrel.goTo('New chat');
  await page.getByRole('radio', { name: 'None' }).check();
  await expect((await carrel.ask('Hello')).getByRole('slider', { name: 'Target passes' })).toBeVisible();
  expect(await readdir(models)).toEqual(['.engine']);

  // Windows does not move a folder whose file is open.
  if (process.platform !== 'win32') {
    await rename(drive, `${drive} unplugged`);
    await carrel.goTo('Models');
    await expect(pocket).toContainText(/Missing.*Is its drive plugged in/);
    await carrel.goTo('New chat');
    await expect(page.getByText('pocket:1b is not available')).toBeVisible();
  }

  await using server = await startServer();
  await carrel.goTo('Models');
  await page.getByRole('button', { name: 'Add a server…' }).click();
  await carrel.dialog.getByLabel('Address').fill(server.url);
  await page.keyboard.press('Enter');
  await expect(carrel.dialog).toBeHidden();
  await target.selectOption({ label: 'Your own server' });
  await expect(page.getByText('Your own server writes the answers. Search runs here.')).toBeVisible();
  await expect(page.getByRole('region', { name: 'Memory and speed' })).toBeHidden();
  await expect(page.getByRole('combobox', { name: 'Draft model' })).toBeHidden();
  await carrel.goTo('New chat');
  await page.getByRole('radio', { name: 'My documents' }).check();
  await expect(page.getByRole('button', { name: 'Download 183 MB' })).toBeVisible();
});
