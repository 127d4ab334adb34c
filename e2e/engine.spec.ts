import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { testModel } from '../core/models/testing.ts';
import { expect, test } from './support/carrel.ts';

test('bad model files are refused in place, and a chosen GGUF file chats', async ({ carrel }) => {
  const page = await carrel.start();
  const smollm2 = await testModel('smollm2');
  await carrel.goTo('Models');

  const badFiles = [
    [join(carrel.folder, 'absent.gguf'), /absent\.gguf/],
    [await carrel.writeFile('words.gguf', 'These words are not a model at all.'), /words\.gguf.*not a GGUF/],
    [await carrel.writeFile('cut.gguf', (await readFile(smollm2)).subarray(0, 5_000_000)), /cut\.gguf/],
  ] as const;
  for (const [path, reason] of badFiles) {
    const group = await carrel.chooseModelFile('Target model', path);
    await expect(group.getByRole('alert')).toContainText(reason);
    await expect(group.getByRole('combobox')).toHaveValue('starter');
  }

  const target = await carrel.chooseModelFile('Target model', smollm2);
  await expect(target.getByRole('combobox')).toHaveValue(smollm2);
  const draft = await carrel.chooseModelFile('Draft model', await testModel('distilgpt2'));
  await expect(draft.getByRole('alert')).toContainText(/vocabular/);
  await carrel.setAdvanced({ Temperature: '0', 'Longest answer (tokens)': '24' });

  await carrel.goTo('New chat');
  await page.getByRole('radio', { name: 'None' }).check();
  // Its own chat template tells it that it is an assistant.
  await expect((await carrel.ask('Hello! What is your name?')).locator('.answer-text')).toContainText(
    /assistant|SmolLM/,
  );
  await expect((await carrel.ask('word '.repeat(12_000).trim())).getByRole('alert')).toContainText(/context|too long/);
});

test('a running answer survives a reload and stops on request; a killed engine costs one answer', async ({
  carrel,
}) => {
  const page = await carrel.start();
  await carrel.goTo('Models');
  await page.getByRole('combobox', { name: 'Target model' }).selectOption('gpt2');
  await page.getByRole('combobox', { name: 'Draft model' }).selectOption('none');
  // Greedy GPT-2 repeats itself without end, so without a draft the answer runs for as long as the test needs.
  await carrel.setAdvanced({ Temperature: '0', 'Repeat penalty': '1', 'Longest answer (tokens)': '900' });
  await carrel.goTo('New chat');
  await page.getByRole('radio', { name: 'None' }).check();

  const turn = await carrel.send('Sing: la la la la la la la la la la la la la la la la');
  const text = turn.locator('.answer-text');
  await expect(text).toContainText(/.{20}/s);
  const before = ((await text.textContent()) ?? '').trim();
  await page.reload();
  await expect(turn).toHaveAttribute('aria-busy', 'true');
  await expect(text).toContainText(before);
  const resumed = (await text.textContent()) ?? '';
  expect(resumed.slice(0, before.length)).toBe(before);
  await expect(text).not.toHaveText(resumed);
  await expect(turn.getByRole('slider', { name: 'Target passes' })).toBeVisible();

  await page.getByRole('button', { name: 'Stop', exact: true }).click();
  await expect(turn).toContainText('Stopped.');
  await expect(text).toContainText(before);

  test.skip(process.platform === 'win32', 'The engine is found with ps.');
  await turn.getByRole('button', { name: 'Try again' }).click();
  await expect(turn.getByRole('group', { name: 'Version 2 of 2' })).toBeVisible();
  await expect(text).toContainText(/.{20}/s);
  carrel.killEngine();
  await expect(turn.getByRole('alert')).toContainText('stopped unexpectedly');
  await turn.getByRole('button', { name: 'Try again' }).click();
  await expect(turn.getByRole('group', { name: 'Version 3 of 3' })).toBeVisible();
  await expect(text).toContainText(/.{20}/s);
});
