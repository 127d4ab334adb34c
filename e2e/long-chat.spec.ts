import { startServer } from '../core/models/own-server/stand-in.ts';
import { expect, test } from './support/carrel.ts';
import { nextReply, prepareLibrary, QUESTION } from './support/scripted.ts';

const TURNS = 1000;

test('a long chat draws few turns, and scrolls as its reader expects', async ({ carrel }) => {
  await using server = await startServer();
  await prepareLibrary(carrel.folder, server, { turns: TURNS });
  const page = await carrel.startWithoutModels();
  const transcript = page.getByRole('region', { name: 'Conversation' });
  const question = (number: number) => transcript.getByRole('heading', { name: `Question ${number}`, exact: true });
  const jump = page.getByRole('button', { name: 'Jump to latest' });
  const formatted = () => expect(transcript.locator('.markdown-waiting')).toHaveCount(0);
  const endOfLastTurn = carrel.lastTurn.getByRole('list', { name: 'Sources' });

  await test.step('it opens at its end', async () => {
    await page
      .getByRole('list', { name: 'Chats' })
      .getByRole('button', { name: /^Who founded/ })
      .click();
    await expect(question(TURNS)).toBeAttached();
    await formatted();
    await expect(endOfLastTurn).toBeInViewport();
    expect(await page.getByRole('article').count()).toBeLessThan(8);
    await expect(jump).toBeHidden();
  });

  await test.step('Home, Tab and End', async () => {
    await transcript.press('Home');
    await expect(transcript.getByRole('heading', { name: QUESTION })).toBeInViewport();
    await expect(jump).toBeVisible();
    await formatted();
    // The fifth turn was not drawn at first: the focus brings each next one with it.
    const fifth = page.getByRole('article').filter({ hasText: 'This is answer 5.' });
    await expect(fifth).toHaveCount(0);
    for (let presses = 0; (await fifth.locator(':focus').count()) === 0; presses++) {
      expect(presses).toBeLessThan(120);
      await page.keyboard.press('Tab');
    }
    await transcript.evaluate((element) => element.scrollTo({ top: element.scrollHeight / 2 }));
    await expect(question(3)).toHaveCount(0);
    await expect(fifth).not.toBeInViewport();
    await expect(fifth.locator(':focus')).toHaveCount(1);
    expect(await page.getByRole('article').count()).toBeLessThan(14);
    await page.keyboard.press('End');
    await expect(endOfLastTurn).toBeInViewport();
  });

  await test.step('a turn that a search finds is shown, each time', async () => {
    for (const number of [437, 812, 437]) {
      await page.getByRole('button', { name: 'Search chats' }).click();
      await page.keyboard.type(`answer ${number}`);
      await carrel.dialog.getByRole('option', { name: new RegExp(`answer ${number}`) }).click();
      await expect(question(number)).toBeFocused();
      await formatted();
      await expect(question(number)).toBeInViewport();
    }
  });

  await test.step('it follows an answer until the reader scrolls up', async () => {
    const asked = nextReply(server);
    await carrel.send('What did Harrow Mill grind?');
    const reply = await asked;
    const write = async (word: string) => {
      reply.write(`${'Barley and rye.\n\n'.repeat(30)}${word}\n\n`);
      const end = carrel.lastTurn.getByText(word, { exact: true });
      await expect(end).toBeAttached();
      return end;
    };
    await expect(await write('Oats')).toBeInViewport();
    const wheat = await write('Wheat');
    await expect(wheat).toBeInViewport();

    await transcript.hover();
    await page.mouse.wheel(0, -300);
    await expect(jump).toBeVisible();
    const place = await wheat.boundingBox();
    await expect(await write('Spelt')).not.toBeInViewport();
    expect((await wheat.boundingBox())?.y).toBeGreaterThanOrEqual(place?.y ?? Number.NaN);

    await jump.press('Enter');
    await expect(jump).toBeHidden();
    await expect(await write('Millet')).toBeInViewport();
    reply.end();
    await expect(carrel.lastTurn).toHaveAttribute('aria-busy', 'false');
  });
});
