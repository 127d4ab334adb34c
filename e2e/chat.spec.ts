import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { AxeBuilder } from '@axe-core/playwright';
import type { Page } from '@playwright/test';
import { ChatStore } from '../core/chats/chat-store.ts';
import { addTurn } from '../core/chats/testing.ts';
import { startServer } from '../core/models/own-server/stand-in.ts';
import { openStore } from '../core/store/store.ts';
import { expect, test } from './support/carrel.ts';
import { nextReply, prepareLibrary } from './support/scripted.ts';

const WHEEL = 'What is the wheel made of?';

async function expectAccessible(page: Page): Promise<void> {
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
  expect(violations.filter(({ impact }) => impact === 'serious' || impact === 'critical')).toEqual([]);
}

async function press(page: Page, ...keys: string[]): Promise<void> {
  for (const key of keys) await page.keyboard.press(key);
}

/** Opens a menu by keyboard, and waits until it has the focus. */
async function openMenu(page: Page, name: string): Promise<void> {
  await page.getByRole('button', { name }).press('Enter');
  await expect(page.getByRole('menu').locator(':focus')).toBeVisible();
}

async function addOldChats(folder: string, count: number): Promise<void> {
  const library = await openStore({ home: join(folder, 'home') });
  const { db } = library;
  const store = new ChatStore(db);
  db.transaction(() => {
    for (let number = count; number > 0; number--) addTurn(store, undefined, `Old chat ${number}`);
    db.exec("UPDATE chats SET updated_at = 0 WHERE title LIKE 'Old chat %'");
  })();
  library.close();
}

test('a chat is edited, regenerated, branched, rated, searched, renamed and exported, and outlives a restart', async ({
  carrel,
}) => {
  await using server = await startServer();
  await prepareLibrary(carrel.folder, server);
  let page = await carrel.startWithoutModels();
  const button = (name: string) => page.getByRole('button', { name, exact: true });
  const questions = () => page.getByRole('article').getByRole('heading', { level: 2 });
  const sent = () => JSON.parse(server.requests.at(-1)?.body ?? '');
  async function answerWith(text: string, start: () => Promise<unknown>): Promise<void> {
    const [reply] = await Promise.all([nextReply(server), start()]);
    await expect(carrel.lastTurn).toHaveAttribute('aria-busy', 'true');
    reply.end(text);
    await expect(carrel.lastTurn).toHaveAttribute('aria-busy', 'false');
  }

  await test.step('a system prompt of my own, saved as a preset', async () => {
    await expect(page.getByText('Your questions and passages')).toBeVisible();
    await openMenu(page, 'Preset: Default');
    await press(page, 'End', 'Enter');
    await expect(carrel.dialog.getByLabel('System prompt')).toBeFocused();
    await page.keyboard.type('Talk like a miller.');
    await press(page, 'Tab', '0', '.', '4');
    await carrel.dialog.getByLabel('Save as a preset').fill('Miller');
    await expectAccessible(page);
    await press(page, 'Enter');
    await expect(button('Preset: Miller')).toBeFocused();
  });

  await test.step('reasoning streams, collapsed, before a cited answer', async () => {
    await page.getByRole('switch', { name: 'Think first' }).press('Space');
    const [reply, turn] = await Promise.all([nextReply(server), carrel.send(WHEEL)]);
    expect(sent()).toMatchObject({ temperature: 0.4, chat_template_kwargs: { enable_thinking: true } });
    expect(sent().messages[0].content).toMatch(/^Talk like a miller\..*square brackets/s);
    reply.write('<think>The **second** sentence says so.');
    await expect(turn).toContainText('Thinking…');
    await expect(turn.locator('strong')).toHaveCount(0);
    await button('Reasoning').press('Enter');
    await expect(turn.locator('strong')).toHaveText('second');
    reply.end('</think>Its wheel is made of oak [1].');
    await expect(turn).toHaveAttribute('aria-busy', 'false');
    await turn.getByRole('button', { name: /^Citation 1: mill.txt/ }).press('Enter');
    await expect(carrel.viewer.locator('mark')).toHaveText('Its wheel is made of oak.');
    await press(page, 'Escape');
    await page.getByRole('switch', { name: 'Think first' }).press('Space');
    await button('Good answer').press('Enter');
    await answerWith('Edith Marsh, a Zürich baker [1].', () => carrel.send('Who founded the mill?'));
    expect(sent().messages[2].content).toBe('Its wheel is made of oak.');
  });

  await test.step('regenerating and editing make versions', async () => {
    await answerWith('Edith Marsh [1].', () => button('Regenerate').last().press('Enter'));
    await expect(carrel.lastTurn).toContainText('2 of 2');
    await button('Edit question').first().press('Enter');
    await expect(page.getByLabel('New wording')).toBeFocused();
    await press(page, 'Escape');
    await expect(button('Edit question').first()).toBeFocused();
    await press(page, 'Enter');
    await expect(page.getByLabel('New wording')).toBeFocused();
    await page.keyboard.type(' Which wood?');
    await answerWith('Oak [1].', () => press(page, 'Enter'));
    await expect(questions()).toHaveText([`${WHEEL} Which wood?`]);
    expect(sent().messages).toHaveLength(2);

    await button('Previous version').press('Enter');
    await expect(page.locator('.answer-text')).toHaveText([/^Its wheel/, /^Edith Marsh 1/]);
    await expect(button('Previous version').first()).toBeFocused();
    await expectAccessible(page);
  });

  await test.step('a search opens a version that is not on show', async () => {
    await carrel.goTo('New chat');
    await expect(button('Preset: Default')).toBeVisible();
    await button('Search chats').press('Enter');
    await page.keyboard.type('ZURICH');
    await expect(page.getByRole('option').locator('mark')).toHaveText(['Zürich']);
    await expectAccessible(page);
    await press(page, 'Enter');
    await expect(carrel.lastTurn).toContainText('Zürich baker');
    await expect(questions().last()).toBeFocused();
  });

  await test.step('renaming and exporting', async () => {
    await openMenu(page, `Options for ${WHEEL}`);
    await press(page, 'Enter');
    await expect(carrel.dialog.getByLabel('Title')).toBeFocused();
    await page.keyboard.type('Mill: notes/1\n');
    await openMenu(page, 'Options for Mill: notes/1');
    await press(page, 'ArrowDown', 'Enter');
    const path = await carrel.save(() => button('Export').press('Enter'));
    expect(basename(path)).toBe('Mill notes 1.md');
    expect(await readFile(path, 'utf8')).toMatch(/^# Mill: notes\/1\n.*mill\.txt, page 1: “Its wheel.*Zürich baker/s);
  });

  await test.step('after a restart, the chosen path, the rating and the preset are there', async () => {
    await carrel.stop();
    await addOldChats(carrel.folder, 1000);
    page = await carrel.startWithoutModels();
    await button('Mill: notes/1').press('Enter');
    await expect(page.locator('.answer-text')).toHaveText([/^Its wheel/, /Zürich baker/]);
    await expect(button('Good answer').first()).toHaveAttribute('aria-pressed', 'true');
    await expect(button('Reasoning')).toHaveAttribute('aria-expanded', 'false');
    await expect(button('Preset: Miller')).toBeVisible();
  });

  await test.step('a branch is a chat of its own, in which the oldest turn gives way', async () => {
    await button('Branch into a new chat').first().press('Enter');
    await expect(button('Mill: notes/1 (branch)')).toHaveAttribute('aria-current', 'page');
    await expect(questions()).toHaveText([WHEEL]);
    await page.getByRole('radio', { name: 'None' }).check();
    await answerWith('Round and round. '.repeat(1800), () => carrel.send('How does it turn?'));
    await answerWith('Slowly.', () => carrel.send('How fast?'));
    await expect(carrel.lastTurn).toContainText('The model no longer sees the turns above');
    await page.getByRole('button', { name: /^Context: \d+ of 8,192 tokens/ }).press('Enter');
    await expect(carrel.dialog).toContainText('no room for the oldest 2 turns');
    await expect(carrel.dialog.getByRole('term')).toHaveText(['Instructions', 'Question', 'Answer']);
    await press(page, 'Escape');
  });

  await test.step('of a thousand chats, more are drawn as the list is scrolled, and one is deleted', async () => {
    const rows = page.getByRole('list', { name: 'Chats' }).getByRole('listitem');
    await expect(rows).toHaveCount(80);
    await button('Mill: notes/1').press('End');
    await expect(rows).toHaveCount(160);
    await press(page, 'ArrowDown');
    await expect(button('Old chat 78')).toBeFocused();
    await openMenu(page, 'Options for Mill: notes/1 (branch)');
    await press(page, 'End', 'Enter');
    await button('Delete').press('Enter');
    await expect(rows.first()).toHaveText('Mill: notes/1');
    await expect(page.getByRole('article')).toHaveCount(0);
  });
});
