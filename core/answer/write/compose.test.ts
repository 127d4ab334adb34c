// Whole chats through the real pipeline and database, with a writer that follows a script and counts words as tokens.
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { ChatStore } from '../../chats/chat-store.ts';
import { Chats } from '../../chats/chats.ts';
import { Presets } from '../../chats/presets.ts';
import { emptyStats } from '../../engine/stats.ts';
import { Search } from '../../search/search.ts';
import { missingEncoders, storeDocument } from '../../search/testing.ts';
import { temporaryStore } from '../../store/testing.ts';
import { append } from '../../text/drafted-text.ts';
import { Answerer } from '../answerer.ts';
import { ReplyStream } from './reply-stream.ts';

const PASSAGES = ['The wheel of the mill is made of oak.', 'The wheel of the mill was mended with iron in the spring.'];
const size = ({ turns }) => turns.flatMap(({ text }) => text.match(/\S+/g) ?? []).length;
const sum = (tokens) => Object.values(tokens).reduce((total, count) => total + count);

async function openChat(model = {}) {
  const { db } = await temporaryStore();
  const { documentId } = storeDocument(db, 'mill', PASSAGES);
  const chat = { db, documentId, model: { name: 'Script', kind: 'chat', contextSize: 4096, notes: [], ...model } };
  const engine = {
    load: async () => chat.model,
    countTokens: async (_, prompts) => prompts.map(size),
    async generate(request, { onEvent }) {
      chat.request = request;
      for (const [text, drafted = false] of chat.script) onEvent({ type: 'text', text, drafted });
      const stats = { ...emptyStats(), promptTokens: size(request.prompt), outputTokens: chat.script.length };
      return { finish: 'end', notes: [], stats };
    },
  };
  const answerer = new Answerer({ db, search: new Search({ db, encoders: missingEncoders }), engine });
  let ended;
  const emit = ({ turn }) => turn && turn.status !== 'running' && ended(turn);
  chat.chats = new Chats({ db, answerer, emit });
  onTestFinished(() => chat.chats.close());
  chat.ask = (question, { script = [['Oak.']], ...options } = {}) =>
    new Promise((resolve) => {
      [chat.script, ended] = [script, resolve];
      chat.id = chat.chats.ask(chat.id, question, { sources: 'none', model: { target: 'server' }, ...options }).chatId;
    });
  chat.sent = () => chat.request.prompt.turns.map(({ text }) => text);
  return chat;
}

test('the model sees the shown path alone, and a second try is not bound to repeat the first', async () => {
  const chat = await openChat();
  const first = await chat.ask('What is the wheel made of?', { sources: 'documents' });
  expect(chat.request.sampling.temperature).toBe(0);
  await chat.ask('Why?', { script: [['It lasts.']] });
  await chat.ask(first.question, { sources: 'documents', replaces: first.id, script: [['Iron.']] });
  expect(chat.request.sampling?.temperature).toBeUndefined();
  await chat.ask('Sure?');
  expect(chat.sent()).toEqual([first.question, 'Iron.', 'Sure?']);
  chat.chats.show(first.id);
  await chat.ask('Sure?');
  expect(chat.sent()).toEqual([first.question, 'Oak.', 'Why?', 'It lasts.', 'Sure?']);
});

test('a declined turn is kept from a model that reads passages, which would imitate it', async () => {
  const chat = await openChat();
  const { answer } = await chat.ask('What is the wheel made of?', { sources: 'documents', script: [['Elm.']] });
  expect(answer).toMatchObject({ abstained: true, canInsist: true });
  await chat.ask('What was the wheel mended with?', { sources: 'documents' });
  expect(chat.sent()).toHaveLength(2);
});

test('reasoning is stored apart, is not cited, is not history, and goes with a document that was read', async () => {
  const chat = await openChat();
  const script = [['<thi', true], ['nk>\nIt was mended with iron [2].</th'], ['ink>\n\nThe wheel', true], [' is oak.']];
  const { id, answer } = await chat.ask('What is the wheel made of?', { sources: 'documents', thinking: true, script });
  expect(chat.request.prompt.thinking).toBe(true);
  expect(answer).toMatchObject({
    reasoning: 'It was mended with iron [2].',
    text: 'The wheel is oak. [1]',
    draftedRanges: [[0, 9]],
    citations: [{ quote: PASSAGES[0] }],
  });
  const uncited = await chat.ask('What is the wheel made of?', { sources: 'documents', script: [['<think>Oak, I']] });
  expect(chat.sent()[2]).toBe('The wheel is oak.');
  expect(uncited.answer).toMatchObject({ text: '', citations: [], reasoning: 'Oak, I' });
  expect(uncited.answer.notes).toContain('The model got no further than its reasoning.');

  const store = new ChatStore(chat.db);
  const branch = store.branch(uncited.id);
  expect(store.turns(store.branch(id).id)[0].answer).toEqual(answer);
  chat.db.exec('DELETE FROM documents');
  const left = [chat.id, branch.id].flatMap((chatId) => store.turns(chatId).map((turn) => turn.answer.reasoning));
  expect(left).toEqual(Array(4).fill('(removed with its document)'));
});

test('however a reply is cut, its parts are the same and each character keeps its draft mark', () => {
  const reply = fc.constantFrom(' <think>\na < b</think>\n<b> c', '\n <th is c', '<think></think>c', '\n    c', ' c');
  const property = fc.property(reply, fc.infiniteStream(fc.integer({ min: 1, max: 4 })), (whole, lengths) => {
    const [answer, marks] = [{ text: '', draftedRanges: [] }, []];
    let reasoning = '';
    const stream = new ReplyStream({
      reasoning: (text) => (reasoning += text),
      text: (text, drafted) => append(answer, text, drafted),
    });
    while (marks.length < whole.length) {
      const piece = whole.slice(marks.length, marks.length + lengths.next().value);
      stream.push(piece, piece.length % 2 === 0);
      marks.push(...Array(piece.length).fill(piece.length % 2 === 0));
    }
    stream.end();
    expect([reasoning, answer.text]).toEqual([/a < b/.exec(whole)?.[0] ?? '', /(<b> |<th is | {4})?c$/.exec(whole)[0]]);
    const shown = [...answer.text].map((_, at) => answer.draftedRanges.some(([from, to]) => from <= at && at < to));
    expect(shown).toEqual(marks.slice(-answer.text.length));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a chat keeps its preset, whose system prompt stands before the rules for citing', async () => {
  const chat = await openChat();
  const presets = new Presets(chat.db);
  presets.save({ name: 'Pirate', system: 'Talk like a pirate.', sampling: { temperature: 1 }, maxTokens: 9 });
  expect(() => presets.save({ name: 'precise', system: '', sampling: {} })).toThrow('Choose another name');
  await chat.ask('Hello?', { preset: presets.named('pirate') });
  expect(chat.request.prompt.turns[0]).toEqual({ role: 'system', text: 'Talk like a pirate.' });
  expect(presets.remove('Pirate').saved).toEqual([]);

  const decoding = { sampling: { temperature: 2, topK: 5 } };
  const { answer } = await chat.ask('What is the wheel made of?', { sources: 'documents', decoding });
  expect(chat.sent()[0]).toMatch(/^Talk like a pirate\.\n\n.*If it does not hold the answer.*square brackets/);
  expect(chat.request).toMatchObject({ sampling: { temperature: 1, topK: 5 }, maxTokens: 9 });
  expect(answer.citations).toHaveLength(1);
  await chat.ask('Hello?', { preset: null });
  expect(chat.sent()[0]).toBe('Hello?');
});

test('a model that can neither follow a system prompt nor think says so', async () => {
  const chat = await openChat({ kind: 'text-to-text' });
  const { answer } = await chat.ask('Hello?', { system: 'Rhyme.', thinking: true });
  expect(chat.request.prompt).toEqual({ turns: [{ role: 'user', text: 'Hello?' }] });
  expect(answer.notes.join()).toMatch(/cannot follow a system prompt.*without thinking/);
});

test('a question longer than the context is refused, and so is a system prompt that leaves it no room', async () => {
  const chat = await openChat({ contextSize: 100 });
  const question = 'why '.repeat(101).trim();
  expect(await chat.ask(question)).toMatchObject({ question, failure: { code: 'prompt-too-long' } });
  expect((await chat.ask('Why?', { system: question })).failure.message).toContain('with the system prompt it needs');
  expect(chat.request).toBeUndefined();
});

test('just over the limit, a passage gives way and the instructions, question and reply keep their room', async () => {
  const chat = await openChat();
  const options = { sources: 'documents', system: 'Be brief.', decoding: { maxTokens: 20 } };
  const whole = await chat.ask('What is the wheel made of?', options);
  const [instructions] = chat.sent();
  expect(whole.answer.context.tokens).toMatchObject({ history: 0, passages: 21, question: 6, reply: 1 });
  expect(sum(whole.answer.context.tokens)).toBe(size(chat.request.prompt) + 1);

  chat.model.contextSize = size(chat.request.prompt) + 19;
  const { answer } = await chat.ask(whole.question, { ...options, replaces: whole.id });
  expect(chat.sent()).toEqual([
    instructions,
    expect.stringMatching(/oak\.\n""" \[1\] .*\n\nQuestion: What is the wheel made of\?$/),
  ]);
  expect(chat.request.maxTokens).toBe(20);
  expect(answer.notes.join()).toContain('1 less relevant passage');
});

test('of 30 turns in a small context the oldest go first, the cut is recorded, and the reply may fill the rest', async () => {
  const chat = await openChat({ contextSize: 40 });
  for (let turn = 1; turn < 30; turn++) await chat.ask(`Question ${turn}?`);
  const { answer } = await chat.ask('Question 30?');
  expect([chat.sent()[0], chat.sent().at(-1)]).toEqual(['Question 21?', 'Question 30?']);
  expect(answer.context).toMatchObject({ size: 40, turnsLeftOut: 20, tokens: { history: 27, question: 2 } });
  expect(answer.notes.join()).toContain('oldest 20 turns');
  expect(chat.request.maxTokens).toBe(11);
});
