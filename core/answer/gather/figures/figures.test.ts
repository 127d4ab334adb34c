import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { createRuntime } from '../../../app/runtime.ts';
import { openWorkspace } from '../../../app/workspace.ts';
import { ChatStore } from '../../../chats/chat-store.ts';
import { addTurn } from '../../../chats/testing.ts';
import { buildDeck, harvestReport, pictureOf } from '../../../documents/figures/testing.ts';
import { figureContent } from '../../../library/figures.ts';
import { LAST_EVENTS, startServer, toDelta, toEvent } from '../../../models/own-server/stand-in.ts';
import { testModelsFolder } from '../../../models/testing.ts';
import { absentKeychain } from '../../../store/testing.ts';
import { Answerer } from '../../answerer.ts';
import { FigureChooser } from './chooser.ts';
import { citeFigures, withFigures } from './evidence.ts';
import { LABELS } from './helpfulness.ts';
import { figurePool } from './pool.ts';

const TIDE = 'How high is the spring tide at Oban?';
const home = mkdtempSync(join(tmpdir(), 'carrel-'));
const runtime = createRuntime({ models: testModelsFolder });
let workspace;
let db;

const ask = (question, { target = 'starter-draft', budgetMs, answerer, ...more } = {}) =>
  (answerer ?? freshAnswerer(budgetMs)).answer({
    ...{ question, sources: 'documents', model: { target, draft: 'none' }, decoding: { maxTokens: 8 } },
    ...more,
  });
const freshAnswerer = (budgetMs) =>
  new Answerer({
    ...{ db, search: workspace.search, engine: workspace.writer, models: runtime.models },
    figures: new FigureChooser(budgetMs),
  });
const places = ({ figures = [] }) => figures.map(({ name, page, seen }) => `${name} ${page} ${seen}`);
const remarkOf = ({ why }) => why.find(({ stage }) => stage === 'figures')?.remark;
const imageOn = (page) =>
  db.prepare("SELECT image FROM figures WHERE page = ? AND caption LIKE '%tide%'").pluck().get(page);

/** A vision model that finds only `helpful` of use. `asked` holds the images of each request. */
async function visionServer(helpful) {
  const server = await startServer();
  onTestFinished(() => server[Symbol.asyncDispose]());
  await workspace.server.set({ address: server.url, vision: true });
  const asked = { probes: [], answers: [] };
  server.reply = (response) => {
    const { messages, logprobs, max_tokens } = JSON.parse(server.requests.at(-1).body);
    const parts = [messages.at(-1).content].flat().filter(({ type }) => type === 'image_url');
    const images = parts.map(({ image_url }) => Buffer.from(image_url.url.split(',')[1], 'base64'));
    asked[logprobs ? 'probes' : 'answers'].push(images);
    if (!logprobs) return response.end(toDelta({ content: 'It is 4.2 metres.' }) + LAST_EVENTS);
    if (!helpful || max_tokens !== 1) return response.writeHead(500).end('{"error":"image input is not supported"}');
    const yes = images.at(-1)?.equals(helpful) ? -0.1 : -5;
    const top_logprobs = [
      { token: 'True', logprob: yes },
      { token: 'False', logprob: -2 },
    ];
    response.end(toEvent({ choices: [{ logprobs: { content: [{ top_logprobs }] } }] }) + LAST_EVENTS);
  };
  return { server, asked };
}

beforeAll(async () => {
  workspace = await openWorkspace({ home, keychain: absentKeychain }, runtime, () => {});
  db = workspace.store.db;
  const [oban, dover] = await Promise.all(['Oban\t4.2 metres', 'Dover\t6.7 metres'].map((line) => pictureOf([line])));
  const slides = [oban, dover, oban].map((picture, at) => ({
    ...{ title: 'Tides', picture },
    below: `Figure ${at + 1}: Height of the spring tide`,
  }));
  await workspace.library.upload('tides.pptx', buildDeck(slides));
  await workspace.library.upload('orchard.pdf', await harvestReport());
  await workspace.library.upload('bread.txt', Buffer.from('Sourdough is baked for 40 minutes.'));
});
afterEach(() => vi.restoreAllMocks());
afterAll(async () => {
  await workspace.close();
  await runtime.close();
  rmSync(home, { recursive: true });
});

test('a question about a chart shows that chart, unless the stage is off', async () => {
  const question = 'How many tonnes of pears were harvested in 2023?';
  const answer = await ask(question);
  expect(places(answer)).toEqual(['orchard.pdf 2 read']);
  expect(remarkOf(answer)).toBe('Kept 1 of 1 figure, by the reranker.');
  expect(figureContent(db, answer.figures[0].id).caption).toMatch(/^Figure 1: Tonnes/);
  expect((await ask(question, { stages: { figures: false } })).figures).toBeUndefined();
});

test('the words in a picture are answered from, and its copy is not shown again', async () => {
  const answer = await ask(TIDE);
  expect(answer.text).toContain('4.2');
  expect(places(answer)[0]).toMatch(/^tides.pptx [13] read$/);
  expect(remarkOf(answer)).toContain('of 2 figures');
});

test('a question that names a figure gets that one', async () => {
  const answer = await ask('How high is the tide in Fig. 2?');
  expect([places(answer), remarkOf(answer)]).toEqual([['tides.pptx 2 read'], expect.stringContaining('names them')]);
});

test('with no figure near the question, no model is asked about one', async () => {
  const weigh = vi.spyOn(runtime.engine, 'weigh');
  const answer = await ask('How long is sourdough baked?', { stages: { probe: true } });
  expect(answer.text).toContain('40');
  expect([answer.figures, remarkOf(answer), weigh.mock.calls]).toEqual([undefined, undefined, []]);
});

test('the probe takes a pass for each figure and one answer, and no pass when it is asked again', async () => {
  const spies = ['weigh', 'generate'].map((method) => vi.spyOn(runtime.engine, method));
  const options = { stages: { probe: true }, answerer: freshAnswerer() };
  expect(remarkOf(await ask(TIDE, options))).toMatch(/of 2 figures, by how helpful .* found their text/);
  expect(spies.map(({ mock }) => mock.calls.length)).toEqual([2, 1]);
  await ask(TIDE, options);
  expect(spies.map(({ mock }) => mock.calls.length)).toEqual([2, 2]);
});

test('the logits are the model’s own, in whichever order it is asked', async () => {
  const { engine } = runtime;
  const weigh = vi.spyOn(engine, 'weigh');
  await ask(TIDE, { stages: { probe: true } });
  const [[setup, a], [, b]] = weigh.mock.calls;
  const asked = await Promise.all(weigh.mock.results.map(({ value }) => value));
  expect(asked[0]).not.toEqual(asked[1]);
  const reversed = [await engine.weigh(setup, b, LABELS), await engine.weigh(setup, a, LABELS)];
  expect(reversed.toReversed().flat()).toEqual(asked.flat().map((logit) => expect.closeTo(logit, 3)));
  const chance = async (label) => (await engine.score(setup, a, label))[0].logChance;
  const [yes, no] = await engine.weigh(setup, a, [['True'], ['False']]);
  expect(yes - no).toBeCloseTo((await chance('True')) - (await chance('False')), 2);
});

test('a probe that runs out of time leaves the order of the search, says so, and the answer goes on', async () => {
  const answer = await ask(TIDE, { stages: { probe: true }, budgetMs: 5 });
  expect(answer.notes).toContainEqual(expect.stringMatching(/order of the search, because judging them took more/));
  expect(places(answer)[0]).toMatch(/^tides.pptx [13] read$/);
  expect(answer.text).toContain('4.2');
});

test('a vision model gets the user’s image first and one candidate, and answers from the one that it chose', async () => {
  const [image, dover] = [await pictureOf(['Mine']), imageOn(2)];
  const { asked } = await visionServer(dover);
  const answer = await ask(TIDE, { target: 'server', image });
  expect(asked.probes).toEqual([
    [image, imageOn(1)],
    [image, dover],
  ]);
  expect(asked.answers).toEqual([[image, dover]]);
  expect(places(answer)).toEqual(['tides.pptx 2 viewed']);
});

test('a server that cannot read the images does not stop the answer, and gets none with it', async () => {
  const { asked } = await visionServer(undefined);
  const answer = await ask(TIDE, { target: 'server' });
  expect(answer.notes).toContainEqual(expect.stringMatching(/order of the search.*image input is not supported/));
  expect([answer.text, asked.answers]).toEqual([expect.stringContaining('4.2'), [[]]]);
  expect(places(answer)[0]).toMatch(/read$/);
});

test('no image is sent to a server that is not in use, or that is not said to see', async () => {
  const { server, asked } = await visionServer(imageOn(1));
  await ask(TIDE);
  expect(asked).toEqual({ probes: [], answers: [] });
  await using other = await startServer();
  expect((await workspace.server.set({ address: server.url })).vision).toBe(true);
  expect((await workspace.server.set({ address: other.url })).vision).toBeUndefined();
  await workspace.server.set({ address: server.url });
  const { notes } = await ask(TIDE, { target: 'server', image: imageOn(2) });
  expect(asked).toEqual({ probes: [], answers: [[]] });
  expect(notes).toContainEqual(expect.stringContaining('cannot see'));
});

test('only a figure that was passed on is cited, and a pruned passage gets its words back', async () => {
  const figures = figurePool(db, (await workspace.search.retrieve(TIDE)).hits).slice(0, 2);
  const pruned = { ...figures[0].passage, shown: [{ start: 0, end: 5 }] };
  expect(citeFigures([pruned], figures)).toEqual({});
  const passed = withFigures([pruned], figures);
  expect(passed.map(({ shown }) => shown)).toEqual([undefined, undefined]);
  expect(citeFigures(passed.slice(0, 1), figures).figures.map(({ id }) => id)).toEqual([figures[0].id]);
});

test('a removed document leaves neither the pixels nor the words of its figures, in the library or a chat', async () => {
  const answer = await ask(TIDE);
  addTurn(new ChatStore(db), undefined, 'And?', answer);
  const [{ id, documentId }] = answer.figures;
  const secrets = [imageOn(1).subarray(-3000, -2960), 'Height of the spring'];
  // Every page, used or free, as somebody with the key would read it.
  const found = () => secrets.filter((secret) => db.serialize().includes(secret));
  expect(found()).toHaveLength(2);
  await workspace.library.remove(documentId);
  expect([found(), figureContent(db, id)]).toEqual([[], undefined]);
});
