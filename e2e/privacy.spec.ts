import { startServer } from '../core/models/own-server/stand-in.ts';
import { expect, test } from './support/carrel.ts';

test('a server of your own is announced, its requests are listed, and the offline switch stops them', async ({
  carrel,
}) => {
  await using server = await startServer('The wheel is made of oak [1].');
  let page = await carrel.startWithoutModels();
  const openPrivacy = () => page.getByRole('navigation').getByRole('button', { name: 'Privacy' }).press('Enter');
  await carrel.add({ 'mill.txt': 'The wheel of Harrow Mill is made of oak.' });
  await openPrivacy();
  await expect(page.getByText('None is on record.')).toBeVisible();

  await carrel.goTo('Models');
  await page.getByRole('button', { name: 'Add a server…' }).press('Enter');
  await carrel.dialog.getByLabel('Address').fill(`${server.url}/nothing`);
  await page.keyboard.press('Enter');
  await expect(carrel.dialog.getByRole('alert')).toContainText('HTTP 404');
  await carrel.dialog.getByLabel('Address').fill(server.url);
  await page.keyboard.press('Enter');
  await expect(page.getByText(`each question goes to ${server.url}`)).toBeVisible();
  await page.getByRole('button', { name: 'Use this server' }).press('Enter');
  await expect(page.getByRole('button', { name: 'In use' })).toBeVisible();

  await carrel.goTo('New chat');
  await expect(page.getByText(`passages from your documents go to ${server.url}`)).toBeVisible();
  const turn = await carrel.ask('What is the wheel made of?');
  await expect(turn.getByRole('button', { name: 'Citation 1: mill.txt, page 1' })).toBeVisible();
  expect(server.requests.at(-1)?.body).toContain('The wheel of Harrow Mill');

  await openPrivacy();
  const listed = page.getByRole('list', { name: 'Network requests' }).getByRole('listitem');
  await expect(listed).toHaveCount(server.requests.length);
  await expect(listed.first()).toContainText(`POST ${server.url}/v1/chat/completions`);
  await page.getByRole('switch', { name: 'Work offline' }).press('Enter');
  await expect(page.getByRole('switch', { name: 'Work offline' })).toBeChecked();

  const sent = server.requests.length;
  page = await carrel.startWithoutModels();
  await expect(await carrel.ask('Is the wheel made of oak?')).toContainText('set to work offline');
  expect(server.requests).toHaveLength(sent);
  await openPrivacy();
  await expect(page.getByText(`${sent} requests made · 1 refused`)).toBeVisible();
});
