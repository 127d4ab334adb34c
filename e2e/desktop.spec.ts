import { join } from 'node:path';
import { openCarrel } from '../core/app/carrel.ts';
import { expect, test } from './support/carrel.ts';
import { electronBinary } from './support/hosts.ts';

test('shortcuts reach each screen, and a dialog lists them', async ({ carrel }) => {
  const page = await carrel.startWithoutModels();
  const title = page.getByRole('heading', { level: 1 });
  await expect(page.getByRole('navigation')).toBeVisible();
  for (const [key, screen] of Object.entries({ 1: 'Library', 2: 'Models', 3: 'Privacy', ',': 'Settings' })) {
    await page.keyboard.press(`ControlOrMeta+${key}`);
    await expect(title).toHaveText(screen);
  }

  await page.keyboard.press('ControlOrMeta+/');
  await expect(carrel.dialog.getByRole('term')).toContainText(['New chat', 'Add documents', 'Search chats']);
  await page.keyboard.press('ControlOrMeta+1');
  await page.keyboard.press('Escape');
  await expect(carrel.dialog).toBeHidden();
  await expect(title).toHaveText('Settings');

  await page.keyboard.press('ControlOrMeta+Shift+E');
  await expect(page.getByText('Open a chat to export it.')).toBeVisible();
  await page.keyboard.press('ControlOrMeta+Shift+F');
  await expect(carrel.dialog.getByRole('combobox')).toBeFocused();
});

let core;
test.afterEach(async () => {
  await core?.close();
  core = undefined;
});

test("the page follows the menu, and takes an update step by step at the user's word", async ({ carrel }) => {
  test.skip(Boolean(electronBinary), 'The real bridge cannot be replaced.');
  const page = await carrel.startWithoutModels();
  const paths = { home: join(carrel.folder, 'bridged'), models: join(carrel.folder, 'models') };
  core = await openCarrel({ paths, passphrase: 'correct horse' });

  // A bridge to a real core, whose updater is this table. electron/updates.test.ts covers the real one.
  const after = {
    'automatic-on': { automatic: true },
    check: { step: 'found', version: '2.0.0' },
    download: { step: 'downloading', fraction: 0.4 },
  };
  const state = { step: 'idle', automatic: false };
  const actions = [];
  await page.exposeFunction('askCore', (name, input) => core.request(name, input));
  await page.exposeFunction('askUpdater', (action) => actions.push(action) && Object.assign(state, after[action]));
  await page.addInitScript(() => {
    const keep = (name) => (listener) => {
      window[name] = listener;
      return () => {};
    };
    const listeners = { onCommand: keep('menu'), onUpdate: keep('report'), subscribe: keep('event') };
    window.carrel = { request: window.askCore, update: window.askUpdater, onLinkChange: keep('link'), ...listeners };
  });
  await page.reload();
  await page.waitForFunction(() => window.menu);
  await page.evaluate(() => window.menu('updates'));

  const section = page.getByRole('region', { name: 'Updates' });
  await expect(section.getByRole('button', { name: 'Check now' })).toBeFocused();
  await page.keyboard.press('Enter');
  await expect(section.getByRole('status')).toHaveText('Carrel 2.0.0 is available.');
  await page.keyboard.press('Enter');
  await expect(section.getByRole('progressbar')).toHaveAttribute('aria-valuenow', '40');
  await section.getByRole('switch').click();
  await expect(section.getByRole('switch')).toBeChecked();
  await page.evaluate((ready) => window.report(ready), { ...state, step: 'ready' });
  await section.getByRole('button', { name: 'Restart and install' }).click();
  await expect.poll(() => actions).toEqual(['get', 'check', 'download', 'automatic-on', 'install']);
});
