import { SMALL_MODELS, writeRandomModel } from '../core/engine/testing/streaming-check.ts';
import { expect, test } from './support/carrel.ts';

test('the slider moves layers to disk, the side file comes and goes, and the answer streams', async ({ carrel }) => {
  const page = await carrel.start();
  const { path } = await writeRandomModel(carrel.folder, { ...SMALL_MODELS[0], type: 'IQ4_NL' });
  await carrel.goTo('Models');
  await carrel.chooseModelFile('Target model', path);
  const card = page.getByRole('region', { name: 'Memory and speed' });
  const layers = card.getByRole('list', { name: 'Layers' });
  await expect(layers).toHaveText('7 layers in RAM');
  await expect(card.getByRole('status')).toContainText(/About [\d.]+ tokens\/s/);

  await card.getByRole('slider').press('Home');
  await expect(layers).toHaveText('7 layers streamed from disk');
  await card.getByRole('button', { name: 'Write side file' }).click();
  await expect(card).toContainText(/take 2\.\d MB of disk/);
  await page.reload();
  await expect(layers).toHaveText('7 layers streamed from disk');

  await page.getByText('Advanced').click();
  await page.getByLabel('Longest answer (tokens)').fill('8');
  await page.getByLabel('Seed').fill('1');
  await page.keyboard.press('Enter');
  await carrel.goTo('New chat');
  await page.getByRole('radio', { name: 'None' }).check();
  await expect((await carrel.ask('Hello')).getByRole('slider', { name: 'Target passes' })).toBeVisible();

  await carrel.goTo('Models');
  await card.getByRole('button', { name: 'Remove side file' }).click();
  await page.getByRole('dialog').getByRole('button', { name: 'Remove' }).click();
  await expect(card.getByRole('button', { name: 'Write side file' })).toBeVisible();
  await card.getByRole('slider').press('End');
  await expect(layers).toHaveText('7 layers in RAM');
});
