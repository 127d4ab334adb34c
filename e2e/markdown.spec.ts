import { startServer } from '../core/models/own-server/stand-in.ts';
import { expect, test } from './support/carrel.ts';
import { nextReply, prepareLibrary, QUESTION } from './support/scripted.ts';

test('answers are drawn as Markdown, and nothing in them runs or loads', async ({ carrel }) => {
  await using server = await startServer();
  await prepareLibrary(carrel.folder, server);
  const page = await carrel.startWithoutModels();
  const answer = carrel.lastTurn.locator('.answer-text');
  const styleSheets = page.locator('link[href*="katex"]');

  async function answerWith(question: string) {
    const reply = nextReply(server);
    await carrel.send(question);
    return reply;
  }

  await test.step('half-written text has its final shape, and finished blocks are left alone', async () => {
    const reply = await answerWith(QUESTION);
    reply.write('Edith Marsh founded it [1].\n\nIts wheel is **made of');
    await expect(answer.locator('strong')).toHaveText('made of');
    await expect(answer.getByRole('button', { name: /^Citation 1/ })).toBeVisible();
    const first = await answer.locator('p').first().elementHandle();
    reply.write(' oak**.\n\n```js\nlet a');
    await expect(answer.locator('.hljs-keyword')).toHaveText('let');
    reply.end(';\n```');
    await expect(answer.locator('pre')).toHaveText('let a;');
    await expect(carrel.lastTurn).toHaveAttribute('aria-busy', 'false');
    expect(await first?.evaluate((element) => element.isConnected)).toBe(true);
    await expect(styleSheets).toHaveCount(0);
  });

  await test.step('HTML, images and links', async () => {
    const html = '<img src="/x.png" onerror="document.title=1"><script>document.title=1</script>';
    const links = `[https://bank.example](${server.url}/page) ![a chart](${server.url}/chart.png) [run](javascript:void(0))`;
    (await answerWith('What else is known of Harrow Mill?')).end(`${html}\n\n${links}`);
    await expect(answer.getByRole('link')).toHaveText([`${server.url}/page`, `${server.url}/chart.png`]);
    await expect(answer).toContainText(html);
    await expect(answer).toContainText('[run](javascript:void(0))');
    await expect(answer.locator('img, script')).toHaveCount(0);
    await expect(answer.getByRole('link').first()).toHaveAttribute('target', '_blank');
    expect(server.requests.filter(({ url }) => !url?.startsWith('/v1/'))).toEqual([]);
  });

  await test.step('text that is too tangled stays plain, and the next answer is formatted again', async () => {
    (await answerWith('How deep is the pond of Harrow Mill?')).end(`${'> '.repeat(500)}Deep.`);
    await expect(answer).toContainText('shown as it was written');
    await expect(answer).toContainText('> > Deep.');
  });

  await test.step('tables, code and maths, with citations outside code alone', async () => {
    await page.getByRole('list', { name: 'Chats' }).getByRole('listitem').last().getByRole('button').first().click();
    await expect(answer.getByRole('cell')).toHaveText(['1821', /^140/, '1822', '1,260']);
    await expect(answer).toContainText('Flour cost $5 and $10 a sack.');
    await expect(answer.locator('math')).toHaveCount(2);
    await expect(styleSheets).toHaveCount(1);
    // KaTeX places everything by inline styles, which the content policy would drop from HTML.
    await expect(answer.locator('.formula [data-style*="height"]').first()).toHaveAttribute('style', /height/);
    await expect(answer.locator('pre button')).toHaveCount(0);
    await answer
      .getByRole('listitem')
      .getByRole('button', { name: /^Citation/ })
      .first()
      .click();
    await expect(carrel.viewer).toContainText('made of oak');

    await page.evaluate(() => {
      navigator.clipboard.writeText = async (text) => void Object.assign(window, { copied: text });
    });
    await answer.getByRole('button', { name: 'Copy code' }).press('Enter');
    await expect(answer.getByRole('button', { name: 'Copied' })).toBeFocused();
    expect(await page.evaluate('copied')).toBe('def power(a):\n    # In watts\n    return a[1] * 9.81, "W"');
  });
});

test('passages that are quoted without a model are not read as Markdown', async ({ carrel }) => {
  await carrel.startWithoutModels();
  await carrel.add({ 'prices.txt': 'The ferry costs 2*3*4 crowns, or $x$ for **members**.' });
  const turn = await carrel.ask('What does the ferry cost?');
  await expect(turn.locator('.answer-text')).toContainText('2*3*4 crowns, or $x$ for **members**.');
  await expect(turn.locator('.markdown')).toHaveCount(0);
});
