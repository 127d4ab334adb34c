import { afterAll, expect, onTestFinished, test } from 'vitest';
import { createRuntime } from '../../app/runtime.ts';
import { openWorkspace } from '../../app/workspace.ts';
import { testModel, testModelsFolder } from '../../models/testing.ts';
import { answerOptions } from '../../settings/settings.ts';
import { absentKeychain, temporaryFolder } from '../../store/testing.ts';
import { NICKNAMED } from '../testing.ts';

const runtime = createRuntime({ models: testModelsFolder });
afterAll(() => runtime.close());

test('reading states stops at its layer, streamed or not, and leaves the next reply as it was', async () => {
  const { engine } = runtime;
  const target = await testModel('distilgpt2');
  const text = 'The mill stands on the river. <|endoftext|>';
  const resident = await engine.states({ weights: { target } }, text, 3);
  expect([resident.width, resident.values.length / resident.width]).toEqual([768, 14]);
  expect((await engine.states({ weights: { target } }, text, 4)).values).not.toEqual(resident.values);
  const request = {
    setup: { weights: { target, memoryBytes: 250e6 } },
    prompt: { raw: 'The old town' },
    seed: 1,
    maxTokens: 4,
  };
  const { tokens, stats } = await engine.generate(request);
  expect(stats.bytesRead).toBeGreaterThan(0);
  const { pid } = engine;
  expect((await engine.states({ weights: { target } }, text, 3)).values).toEqual(resident.values);
  expect((await engine.generate(request)).tokens).toEqual(tokens);
  expect(engine.pid).toBe(pid);
});

test('the chat model alone indexes, learns, searches and answers, and another model’s index is refused', async () => {
  const refuse = () => Promise.reject(new Error('A search model was asked.'));
  const encoders = { ...runtime.encoders, embed: refuse, rerank: refuse };
  const options = { home: temporaryFolder(), keychain: absentKeychain };
  const workspace = await openWorkspace(options, { ...runtime, encoders }, () => {});
  onTestFinished(() => workspace.close());
  const { settings, library, embedders, oneModel, tuner, search, answerer } = workspace;
  settings.set({ target: 'starter-draft', draft: 'none' });
  await embedders.change('one-model');
  await embedders.resume();
  expect(embedders.status()).toEqual({ model: expect.stringMatching(/^one-model:\w{24}$/) });

  const places = [
    'Harrow',
    'Dunmore',
    'Eastley',
    'Calder',
    'Brindle',
    'Foxton',
    'Garrow',
    'Hindle',
    'Ilkley',
    'Jarrow',
  ];
  const farms = places.map((place, at) => `The farm at ${place} was bought by Edith Marsh in ${1870 + (at >> 1)}.`);
  for (const [at, text] of [...NICKNAMED.texts.slice(0, 8), ...farms].entries())
    await library.upload(`${at}.txt`, Buffer.from(text));
  expect(new Set(library.list().map(({ status }) => status))).toEqual(new Set(['ready']));
  const estimate = await oneModel.estimate();
  expect(estimate.passages).toBe(18);
  expect(estimate.trainingSeconds).toBeGreaterThan(estimate.indexingSeconds);

  await tuner.trainHeads();
  expect(oneModel.needsTraining).toBe(false);
  expect(search.byKeyword('sheep doctor').size).toBe(0);
  expect((await search.retrieve('sheep doctor')).hits[0].text).toContain('ewes');
  const answer = await answerer.answer({ ...answerOptions(settings.get()), question: 'What did the tractor need?' });
  expect(answer).toMatchObject({ text: expect.stringContaining('clutch'), citations: [{ name: '6.txt' }] });
  const declined = await answerer.answer({ ...answerOptions(settings.get()), question: 'Which planet is largest?' });
  expect(declined.abstained).toBe(true);

  await library.remove(
    library
      .list()
      .slice(-10)
      .map(({ id }) => id),
  );
  expect(oneModel.needsTraining).toBe(true);
  settings.set({ target: 'distilgpt2' });
  expect(await search.retrieve('tractor pumps farm')).toMatchObject({
    hits: expect.arrayContaining([expect.anything()]),
    notes: [expect.stringMatching(/keyword only: the library was indexed with another chat model/)],
  });
});
