import { buildPdf } from '../core/documents/pdf/small-pdf-testing.ts';
import { expect, test } from './support/carrel.ts';

test('documents are found, gathered in a collection, asked about and removed', async ({ carrel }) => {
  const page = await carrel.startWithoutModels();
  const { keyboard } = page;
  const passages = page.getByRole('region', { name: 'Passages' }).getByRole('listitem');
  await carrel.add({
    'Château.pdf': await buildPdf(['A plan of the grounds.', 'The spare key is under the sundial.']),
    'cottage.txt': 'The spare key is inside the teapot.',
    'recipes.md': '# Bread\n\nLet the dough rise overnight.',
  });

  await test.step('search, by keyboard alone', async () => {
    await keyboard.press('ControlOrMeta+k');
    await expect(page.getByRole('searchbox')).toBeFocused();
    await keyboard.type('chateau');
    await expect(carrel.documents).toHaveText([/Château\.pdf.*PDF · 2 pages/]);
    await keyboard.press('Escape');
    await keyboard.type('sundial');
    await expect(passages).toHaveText([/Château\.pdf.*page 2.*under the sundial/]);
    await keyboard.press('ArrowDown');
    await keyboard.press('Enter');
    await expect(carrel.viewer).toContainText('Page 2 of 2');
    await expect(carrel.viewer.locator('mark').first()).toBeInViewport();
    await keyboard.press('Escape');
    await expect(passages.getByRole('button')).toBeFocused();
    await page.getByRole('searchbox').clear();
  });

  await test.step('a collection limits the search', async () => {
    await page.getByLabel('Select cottage.txt').check();
    await page.getByRole('button', { name: 'Collections…' }).click();
    await carrel.dialog.getByLabel('New collection').fill('Seaside');
    await keyboard.press('Enter');
    await expect(carrel.dialog).toBeHidden();
    await page.getByRole('searchbox').fill('spare key');
    await expect(passages).toHaveCount(2);
    await page.getByLabel('Show', { exact: true }).selectOption('Seaside');
    await expect(passages).toHaveText([/teapot/]);
  });

  await test.step('a chat keeps its limit until it is changed', async () => {
    await page.getByRole('radio', { name: 'Collections' }).check();
    await page.getByRole('button', { name: 'Ask about Seaside' }).click();
    const answer = carrel.lastTurn.locator('.answer-text');
    await carrel.ask('Where is the spare key?');
    await expect(answer).toContainText('teapot');
    await expect(answer).not.toContainText('sundial');
    await page.reload();
    await expect(page.getByText('Only Seaside')).toBeVisible();

    await page.getByRole('button', { name: 'Limit this chat' }).click();
    await carrel.dialog.getByLabel('Seaside').uncheck();
    await carrel.dialog.getByLabel('Château.pdf').check();
    await carrel.dialog.getByRole('button', { name: 'Apply' }).click();
    await carrel.ask('Where is the spare key hidden?');
    await expect(answer).toContainText('sundial');
    await expect(answer).not.toContainText('teapot');

    await page.getByRole('button', { name: 'Use all documents' }).click();
    await expect(await carrel.ask('How long should the bread dough rise?')).toContainText('overnight');
  });

  await test.step('a range of documents is removed', async () => {
    await carrel.goTo('Library');
    await page.getByLabel('Select Château.pdf').check();
    await page.getByLabel('Select recipes.md').click({ modifiers: ['Shift'] });
    await page.getByRole('button', { name: 'Remove…' }).click();
    await expect(carrel.dialog).toContainText('Remove 3 documents');
    await carrel.dialog.getByRole('button', { name: 'Remove' }).click();
    await expect(page.getByText('The shelves are empty')).toBeVisible();
  });
});
