import { buildPdf } from '../core/documents/pdf/small-pdf-testing.ts';
import { expect, test } from './support/carrel.ts';

const LIGHTHOUSE = [
  'A history of the harbour. The town of Skarvik grew around its herring market and its rope works.',
  'The Skarvik lighthouse was built in 1874. The lighthouse was designed by the engineer Ingrid Halvorsen.',
  'Visiting. The ferry leaves the north pier twice a day in summer.',
];

test('a question gets a cited answer with statistics, and the chat outlives a restart', async ({ carrel }) => {
  let page = await carrel.start();
  const { viewer } = carrel;
  // Left to itself, the controller may find that an answer this short is not worth drafting.
  await carrel.goTo('Models');
  await carrel.setAdvanced({ 'Tree size': '8' });
  await carrel.goTo('New chat');
  await page.getByRole('button', { name: 'Use the samples' }).click();
  await expect(page.getByRole('list', { name: 'Suggested questions' })).toBeVisible();
  await carrel.add({ 'Skarvik før og nå.pdf': await buildPdf(LIGHTHOUSE) });

  const turn = await carrel.ask('Who designed the Skarvik lighthouse?');
  await expect(turn.locator('.answer-text')).toContainText('Ingrid Halvorsen');

  await test.step('statistics', async () => {
    const stats = turn.getByRole('region', { name: 'Statistics' });
    await expect(stats.locator('header dd')).toHaveText([/^[\d.]+$/, /\d.* m?s$/, /^[\d.]+$/]);
    const phases = [/^Search/, /^Rerank/, /^Model load/, /^Prompt/, /^Decoding/];
    await expect(stats.getByRole('list', { name: 'Timeline' }).getByRole('listitem')).toHaveText(phases);
    const chart = stats.getByRole('slider', { name: 'Target passes' });
    await chart.press('Home');
    await expect(chart).toHaveAttribute('aria-valuetext', /^Pass 1 of \d+: Drafted [1-9]\d*, Accepted \d+, Draft/);

    await expect(turn.locator('.answer-text mark')).toHaveCount(0);
    await stats.getByRole('switch', { name: 'Show accepted draft tokens' }).click();
    await expect(turn.locator('.answer-text mark').first()).toBeVisible();
  });

  await test.step('the citation opens the drawn page at its passage', async () => {
    const chip = turn.getByRole('button', { name: 'Citation 1: Skarvik før og nå.pdf, page 2' });
    await chip.press('Enter');
    await expect(viewer).toContainText('Page 2 of 3');
    await expect(viewer.locator('canvas')).toBeVisible();
    await expect(viewer.locator('mark').first()).toBeInViewport();
    expect((await viewer.locator('mark').allTextContents()).join(' ')).toMatch(/Ingrid\s+Halvorsen/);

    await viewer.getByRole('button', { name: 'Next page' }).click();
    await expect(viewer).toContainText('The ferry leaves');
    await expect(viewer.locator('mark')).toHaveCount(0);
    await viewer.getByRole('button', { name: 'Back to the cited passage' }).click();
    await viewer.getByRole('radio', { name: 'Text' }).check();
    await expect(viewer.locator('.text-page mark')).toContainText('Halvorsen');
    await page.keyboard.press('Escape');
    await expect(viewer).toBeHidden();
    await expect(chip).toBeFocused();
  });

  await test.step('a follow-up, and a question that the documents do not answer', async () => {
    await expect((await carrel.ask('When was it built?')).locator('.answer-text')).toContainText('1874');
    await expect(await carrel.ask('What is the capital of Mongolia?')).toContainText('Try other words');
  });

  await test.step('after a restart the chat is there, until it is deleted', async () => {
    page = await carrel.start();
    const chats = page.getByRole('list', { name: 'Chats' });
    await chats.getByRole('button', { name: /^Who designed/ }).click();
    await expect(page.locator('.answer-text')).toHaveText([/Halvorsen/, /1874/, /./]);
    // The passes of an earlier turn are fetched once it is drawn.
    await expect(page.getByRole('region', { name: 'Statistics' }).first().locator('header dd').last()).toHaveText(
      /^\d/,
    );
    await chats.getByRole('button', { name: /^Options/ }).click();
    await page.getByRole('menuitem', { name: 'Delete' }).click();
    await page.getByRole('dialog').getByRole('button', { name: 'Delete' }).click();
    await expect(chats.getByRole('listitem')).toHaveCount(0);
    await expect(page.getByRole('article')).toHaveCount(0);
  });
});
