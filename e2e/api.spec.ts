import OpenAI from 'openai';
import { takePort } from '../core/http-api/testing.ts';
import { expect, test } from './support/carrel.ts';

test('the API is switched on in Settings, names a taken port, renews its key and outlasts a restart', async ({
  carrel,
}) => {
  const { port, server } = await takePort();
  server.unref();
  const baseURL = `http://127.0.0.1:${port}/v1`;
  const listWith = (apiKey: string) => new OpenAI({ baseURL, apiKey, maxRetries: 0 }).models.list();
  const section = () => carrel.page.getByRole('region', { name: 'Local API' });
  const press = (name: string) => section().getByRole('button', { name }).press('Enter');
  const key = () => section().getByText(/^carrel-/);

  await carrel.startWithoutModels();
  await carrel.goTo('Settings');
  await expect(section().getByRole('switch')).not.toBeChecked();
  await section().getByRole('spinbutton', { name: 'Port' }).fill(String(port));
  await carrel.page.keyboard.press('Enter');
  await section().getByRole('switch').press('Enter');
  await expect(section().getByRole('alert')).toContainText(`Port ${port} is in use by another program.`);
  await server[Symbol.asyncDispose]();
  await press('Try again');
  await expect(section().getByText(baseURL, { exact: true })).toBeVisible();

  await expect(key()).toBeHidden();
  await press('Show the key');
  const first = await key().innerText();
  expect((await listWith(first)).object).toBe('list');
  await press('Renew key…');
  await carrel.dialog.getByRole('button', { name: 'Renew' }).press('Enter');
  await expect(key()).not.toHaveText(first);
  const second = await key().innerText();
  await expect(listWith(first)).rejects.toThrow('401');

  await carrel.startWithoutModels();
  await carrel.goTo('Settings');
  await expect(section().getByRole('switch')).toBeChecked();
  expect((await listWith(second)).object).toBe('list');
  await section().getByRole('switch').press('Enter');
  await expect(section().getByText('The API is not running.')).toBeVisible();
  await expect(listWith(second)).rejects.toThrow('Connection error');
});
