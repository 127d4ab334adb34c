import { audit } from './support/audit.ts';
import { expect, test } from './support/carrel.ts';

test('an answer shows its evidence, a refusal can be overruled, and the stages can be switched', async ({ carrel }) => {
  const page = await carrel.start();
  await carrel.add({
    'mill.md':
      '# Harrow Mill\n\nThe valley has many old buildings. Harrow Mill was founded by Edith Marsh in 1874. Walkers often stop at the pond.',
    'bread.md': '# Bread\n\nSourdough needs flour, water and salt. Bake it for 40 minutes.',
  });
  const turn = await carrel.ask('Who founded Harrow Mill?');
  const stages = turn.getByRole('list', { name: 'Stages' });

  await test.step('why this answer', async () => {
    await turn.getByText('Why this answer').click();
    await stages.getByText('Kept 1 of 2 passages').click();
    await expect(stages.getByRole('listitem').filter({ hasText: 'Dropped' }).last()).toContainText('Sourdough');
    await stages.getByText('Kept parts of 1 of 1 passage').click();
    await expect(
      stages.locator('mark').getByText('Harrow Mill was founded by Edith Marsh in 1874.', { exact: true }),
    ).toBeVisible();
    await audit('why', stages);
  });

  await test.step('Fast hands an easy question to a smaller model, until the target is asked', async () => {
    await page.getByRole('button', { name: /^Speed:/ }).press('Enter');
    await page.getByRole('radio', { name: /^Fast/ }).check();
    await page.keyboard.press('Escape');
    await carrel.ask('In what year was Harrow Mill founded?');
    await expect(turn).toContainText(/1874.*Fast let the/s);
    await audit('routed', turn);
    await turn.getByRole('button', { name: 'Ask the target' }).click();
    await expect(turn).toContainText(/1874.*flan-t5-base/s);
    await expect(turn).not.toContainText('Fast');
  });

  await test.step('declining, and answering anyway', async () => {
    await carrel.ask('Which German company built the first Zeppelin airship?');
    await expect(turn.getByRole('list', { name: 'Closest passages' }).getByRole('listitem')).toHaveCount(2);
    await audit('declined', turn);
    await turn.getByRole('button', { name: 'Answer anyway' }).click();
    await expect(turn.locator('.unsupported')).toBeVisible();
    await audit('unsupported', turn);
  });

  await test.step('automatic sources', async () => {
    await carrel.goTo('New chat');
    await page.getByRole('radio', { name: 'Automatic' }).check();
    await expect(await carrel.ask('What colour is grass?')).toContainText('Answered without your documents');
    await turn.getByRole('button', { name: 'Search anyway' }).click();
    await expect(turn).toContainText('could not find');
  });

  await test.step('switches', async () => {
    await carrel.goTo('Models');
    await page.getByText('Advanced').click();
    const switches = page.getByRole('list', { name: 'Stages of an answer' });
    await switches.getByRole('switch', { name: /^Concept compression/ }).click();
    const penman = Buffer.from('# ::snt Bake it for 40 minutes.\n(b / bake-01)');
    await switches
      .getByLabel('PENMAN graphs')
      .setInputFiles({ name: 'graphs.txt', mimeType: 'text/plain', buffer: penman });
    await expect(switches).toContainText('1 of 1 graph matched');
    await switches.getByRole('switch', { name: /^Concept compression/ }).click();
    await switches.getByRole('switch', { name: 'Drop needless sentences' }).click();
    await audit('stages', switches);
    await carrel.goTo('New chat');
    await carrel.ask('Who founded Harrow Mill?');
    await turn.getByText('Why this answer').click();
    await expect(stages).toContainText('Pick passages');
    await expect(stages).not.toContainText('Drop needless sentences');
  });
});
