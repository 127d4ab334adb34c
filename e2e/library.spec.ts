import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { buildPdf } from '../core/documents/pdf/small-pdf-testing.ts';
import { expect, test } from './support/carrel.ts';
import { startHub } from './support/hub.ts';

test('markup in documents, names, questions and answers stays text and loads nothing', async ({ carrel }) => {
  using listener = await startHub({});
  const address = listener.env.HF_ENDPOINT;
  const markup = `<img src="${address}/a"> ![b](${address}/b) <script>document.title='ran'</script>`;
  const page = await carrel.startWithoutModels();
  await carrel.add({ 'a &amp; b.txt': `The walrus banner is ${markup} in full` });

  const turn = await carrel.ask('What is the <b>walrus</b> "banner" AND (NOT*)?');
  await expect(turn.locator('.answer-text')).toContainText(markup);
  await turn.getByRole('button', { name: 'Citation 1: a &amp; b.txt' }).click();
  await expect(carrel.viewer.locator('mark')).toContainText(markup);

  await expect(page.locator(':is(main, aside) :is(img, script, a, b)')).toHaveCount(0);
  await expect(page).toHaveTitle('Carrel');
  expect(listener.requests).toEqual([]);
});

test('broken and locked PDFs give their reasons while the rest is imported', async ({ carrel }) => {
  const page = await carrel.startWithoutModels();
  await carrel.add({
    'broken.pdf': (await buildPdf(['Cut short.'])).subarray(0, 200),
    'locked.pdf': await buildPdf(['The safe is behind the atlas.'], { password: 'sesame' }),
    'notes.md': '# Notes\n\nThe key is under the mat.',
  });
  await carrel.goTo('Library');
  const row = (name: string) => page.getByRole('listitem').filter({ hasText: name });
  await expect(row('notes.md')).toContainText('Keyword search only');
  await expect(row('broken.pdf').getByRole('alert')).toContainText(/PDF/);

  await page.getByLabel('Password for locked.pdf').fill('wrong');
  await page.keyboard.press('Enter');
  await expect(row('locked.pdf')).toContainText('The password for this PDF is wrong');
  await expect(page.getByLabel('Password for locked.pdf')).toBeFocused();
  await page.keyboard.type('sesame\n');
  await page.getByRole('button', { name: 'Open locked.pdf' }).click();
  await expect(carrel.viewer).toContainText('The safe is behind the atlas.');

  await page.getByRole('button', { name: 'Show why' }).click();
  await expect(carrel.documents).toHaveText([/broken\.pdf/]);
  await page.getByRole('button', { name: 'Try again' }).click();
  await expect(page.locator('.toasts')).toContainText(/PDF/);
});

test('the encoding of a text file is shown, and another can be chosen', async ({ carrel }) => {
  const page = await carrel.startWithoutModels();
  await carrel.add({ 'menu.txt': Buffer.from('The café is open all day, and the crème brûlée is fresh.', 'latin1') });
  await carrel.goTo('Library');
  await expect(carrel.documents).toContainText([/Text.*windows-1252/i]);
  await page.getByRole('button', { name: 'Open menu.txt' }).click();
  await expect(carrel.viewer).toContainText('The café is open');

  await page.getByRole('button', { name: 'Details of menu.txt' }).click();
  await page.getByLabel('Encoding of menu.txt').selectOption('windows-1251');
  await page.getByRole('button', { name: 'Read again' }).click();
  await expect(carrel.viewer).toContainText('The cafй is open');
  await expect(carrel.documents.locator('.document-title')).toContainText([/windows-1251/i]);
});

test('a citation scrolls to its passage, and explains a changed or removed document', async ({ carrel }) => {
  const page = await carrel.startWithoutModels();
  const { viewer } = carrel;
  const filler = 'Rain fell all day on the moor.\n\n'.repeat(200);
  await mkdir(join(carrel.folder, 'diaries'));
  await carrel.writeFile('diaries/diary.txt', `${filler}The otter lives under the bridge.`);
  await carrel.watch(join(carrel.folder, 'diaries'));
  await page.getByRole('radio', { name: 'Documents' }).check();
  await expect(carrel.documents).toContainText(['Keyword search only']);
  await page.getByRole('button', { name: 'New chat' }).click();
  const turn = await carrel.ask('Where does the otter live?');
  const openCitation = () => turn.getByRole('button', { name: /^Citation 1/ }).click();
  await openCitation();
  await expect(viewer.locator('mark')).toContainText('under the bridge');
  await expect(viewer.locator('mark')).toBeInViewport();
  await page.keyboard.press('Escape');

  await carrel.writeFile('diaries/diary.txt', `${filler}The otter moved to the mill pond in spring.`);
  await openCitation();
  await expect(viewer).toContainText('This document has changed');
  await expect(viewer.locator('blockquote')).toContainText('under the bridge');
  await expect(viewer.locator('mark')).toHaveCount(0);

  await carrel.goTo('Library');
  await page.getByRole('button', { name: 'Remove diary.txt' }).click();
  await page.getByRole('dialog').getByRole('button', { name: 'Remove' }).click();
  await expect(page.getByText('The shelves are empty')).toBeVisible();
  await page.getByRole('button', { name: /^Where does the otter/ }).click();
  await openCitation();
  await expect(viewer).toContainText('removed from your library');
  await expect(page.locator('body')).not.toContainText('under the bridge');
});

test('in a narrow window, a dropped file is added and the menu reaches every screen', async ({ carrel }) => {
  const page = await carrel.startWithoutModels();
  await page.setViewportSize({ width: 420, height: 760 });
  await expect(page.getByRole('textbox', { name: 'Question' })).toBeVisible();
  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(['Dropped words.'], 'dropped.txt'));
    return transfer;
  });
  await page.dispatchEvent('main', 'dragenter', { dataTransfer });
  await expect(page.getByText('Drop to add to your library')).toBeVisible();
  await page.dispatchEvent('main', 'drop', { dataTransfer });
  await expect(page.getByText('1 document in your library')).toBeVisible();

  for (const screen of ['Library', 'Models', 'Settings'] as const) {
    await page.getByRole('button', { name: 'Menu' }).click();
    await carrel.goTo(screen);
    await expect(page.getByRole('heading', { level: 1 })).toHaveText(screen);
    expect(await page.locator('.screen').evaluate((element) => element.scrollWidth - element.clientWidth)).toBe(0);
  }
});
