import { startServer } from '../core/models/own-server/stand-in.ts';
import { audit, seriousViolations, tabTo } from './support/audit.ts';
import { expect, test } from './support/carrel.ts';
import { prepareLibrary } from './support/scripted.ts';

test('the way from an empty app to a checked answer, and every screen, by keyboard alone', async ({ carrel }) => {
  const page = await carrel.startWithoutModels();
  const { keyboard } = page;
  const { dialog, viewer } = carrel;
  const button = (name: string | RegExp) => page.getByRole('button', { name }).first();
  const heading = (name: string) => page.getByRole('heading', { name, level: 1 });

  async function press(name: string | RegExp, key?: 'Shift+Tab') {
    await tabTo(button(name), key);
    await keyboard.press('Enter');
  }

  async function auditDialog(name: string, opener: string | RegExp) {
    await press(opener);
    await audit(name, dialog);
    await keyboard.press('Escape');
    await expect(button(opener)).toBeFocused();
  }

  await audit('welcome', button('Use the samples'));
  await press('Use the samples', 'Shift+Tab');
  const suggestion = page.getByRole('list', { name: 'Suggested questions' }).getByRole('button').first();
  await expect(page.getByText('Reading your documents')).toBeHidden();
  await tabTo(suggestion);
  await keyboard.press('Enter');
  await expect(carrel.lastTurn).toHaveAttribute('aria-busy', 'false');
  await expect(page.getByRole('textbox', { name: 'Question' })).toBeFocused();

  await press(/^Citation 1/, 'Shift+Tab');
  await audit('viewer', viewer.locator('mark'));
  await keyboard.press('Escape');
  await expect(button(/^Citation 1/)).toBeFocused();
  await auditDialog('limit', 'Limit this chat');

  await press(/^Library/, 'Shift+Tab');
  await press(/^Details of/);
  await audit('library', carrel.documents);
  await keyboard.press('ControlOrMeta+2');
  await audit('models', page.getByRole('list', { name: 'Chat models' }));
  await auditDialog('server', 'Add a server…');
  await keyboard.press('ControlOrMeta+3');
  await audit('privacy', heading('Privacy'));
  await keyboard.press('ControlOrMeta+,');
  await audit('settings', heading('Settings'));
  await auditDialog('backup', 'Back up…');

  await press('Set a passphrase', 'Shift+Tab');
  await keyboard.type('a quiet desk');
  await keyboard.press('Tab');
  await keyboard.type('a quiet desk\n');
  await expect(button('Change passphrase')).toBeFocused();
  const locked = await carrel.startWithoutModels();
  await audit('unlock', locked.getByLabel('Passphrase'));
  await locked.keyboard.type('a quiet desk\n');
  await expect(locked.getByRole('textbox', { name: 'Question' })).toBeFocused();

  await test.step('the check can fail', async () => {
    await locked.locator('main').evaluate((main) => main.append(document.createElement('button')));
    expect(await seriousViolations(locked)).toEqual([expect.stringMatching(/^button-name/)]);
  });
});

test('a formatted answer with its statistics, and the dialogs of a chat', async ({ carrel }) => {
  await using server = await startServer();
  await prepareLibrary(carrel.folder, server, { passes: 40 });
  const page = await carrel.startWithoutModels();
  const { keyboard } = page;

  await tabTo(page.getByRole('button', { name: /^Who founded/ }), 'Shift+Tab');
  await keyboard.press('Enter');
  await expect(page.getByRole('slider', { name: 'Target passes' })).toBeVisible();
  await audit('chat', carrel.lastTurn.getByRole('table'));

  await tabTo(page.getByRole('button', { name: /^Preset/ }));
  await keyboard.press('Enter');
  await audit('presets', page.getByRole('menu', { name: 'Presets' }));
  await keyboard.press('End');
  await keyboard.press('Enter');
  await audit('system prompt', carrel.dialog);
  await keyboard.press('Escape');

  await keyboard.press('ControlOrMeta+Shift+F');
  await keyboard.type('wheel');
  await audit('search', carrel.dialog.getByRole('option'));
});
