import { audit } from './support/audit.ts';
import { expect, test } from './support/carrel.ts';

test('Fast and Careful label their answers, show what they measured, and say why they cannot be had', async ({
  carrel,
}) => {
  const page = await carrel.start();
  const panel = page.getByRole('dialog', { name: 'Speed' });
  async function choose(mode: string): Promise<void> {
    await page.getByRole('button', { name: /^Speed:/ }).press('Enter');
    await panel.getByRole('radio', { name: new RegExp(`^${mode}`) }).check();
  }
  await carrel.add({ 'mill.txt': 'Harrow Mill stands on the river Lune. It was founded in 1821 by Edith Marsh.' });

  // The target has not been timed, so the router leaves this question to it.
  await choose('Fast');
  await expect(panel.getByRole('slider', { name: /Trust in the draft/ })).toBeVisible();
  await page.keyboard.press('Escape');
  const turn = await carrel.ask('Who founded Harrow Mill?');
  await expect(turn).toContainText('Edith Marsh');
  await expect(turn).toContainText('Fast: not exact');
  await expect(turn).toContainText('drift from the target');

  await choose('Careful');
  await expect(panel.getByRole('radio', { name: /^Fast.*tokens\/s.*drift/ })).toBeVisible();
  await audit('speed', panel);
  await page.keyboard.press('Escape');
  await carrel.ask('On which river does Harrow Mill stand?');
  await expect(turn).toContainText('Careful: not exact');
  await expect(turn).toContainText('by the target');
  await expect(turn.getByRole('button', { name: /^Citation 1/ })).toBeVisible();

  await carrel.goTo('Models');
  await expect(page.getByText(/cannot skip layers in .* whose architecture is t5/)).toBeVisible();
  await page.getByRole('combobox', { name: 'Draft model' }).selectOption('none');
  await carrel.goTo('New chat');
  await choose('Careful');
  await expect(panel.getByRole('radio', { name: /^Careful.*needs a draft model.*Exact is used/ })).toBeChecked();
});
