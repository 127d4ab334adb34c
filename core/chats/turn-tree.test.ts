import fc from 'fast-check';
import { expect, test } from 'vitest';
import { emptyStats } from '../engine/stats.ts';
import { temporaryStore } from '../store/testing.ts';
import { ChatStore } from './chat-store.ts';
import { addTurn } from './testing.ts';

const node = (question, parent) => ({ question, parent, children: [], chosen: undefined });
const ancestry = (turn) => (turn.parent ? [...ancestry(turn.parent), turn] : []);
const shownBelow = ({ chosen }) => (chosen ? [chosen, ...shownBelow(chosen)] : []);
const choose = (turn) => {
  for (const each of ancestry(turn)) each.parent.chosen = each;
};

test('after any edits, switches and branches, a chat is the tree in which each turn remembers its chosen child', async () => {
  const { db } = await temporaryStore();
  db.pragma('synchronous = OFF');
  const store = new ChatStore(db);
  const actions = fc.array(fc.tuple(fc.constantFrom('ask', 'ask', 'edit', 'show', 'branch'), fc.nat()), {
    maxLength: 25,
    size: 'max',
  });
  const property = fc.property(actions, (steps) => {
    const [root, all] = [node(), []];
    let chatId;
    const add = (parent, replaces) => {
      const turn = node(`Question ${all.length}`, parent);
      const stored = store.begin(chatId, turn.question, { replaces });
      store.save({ ...stored.turn, status: 'done', answer: { ...stored.turn.answer, text: `On ${turn.question}` } });
      [turn.id, chatId] = [stored.turn.id, stored.turn.chatId];
      expect(stored.earlier.map(({ id }) => id)).toEqual(ancestry(parent).map(({ id }) => id));
      parent.children.push(turn);
      all.push(turn);
      choose(turn);
    };
    add(root);
    for (const [action, pick] of steps) {
      const picked = all[pick % all.length];
      if (action === 'ask') add(shownBelow(root).at(-1));
      else if (action === 'edit') add(picked.parent, picked.id);
      else if (action === 'show') {
        store.show(picked.id);
        choose(picked);
      } else {
        const copies = store.turns(store.branch(picked.id).id);
        expect(copies.map(({ question, versions }) => [question, versions.length])).toEqual(
          ancestry(picked).map(({ question }) => [question, 1]),
        );
      }
      expect(store.turns(chatId).map(({ id, versions }) => [id, versions])).toEqual(
        shownBelow(root).map(({ id, parent }) => [id, parent.children.map((child) => child.id)]),
      );
    }
    expect(store.allTurns(chatId).map(({ question, answer }) => [question, answer.text])).toEqual(
      all.map(({ question }) => [question, `On ${question}`]),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test('a running turn stays on show, and is neither replaced nor copied', async () => {
  const store = new ChatStore((await temporaryStore()).db);
  const first = addTurn(store, undefined, 'Why?');
  const { turn } = store.begin(first.chatId, 'How?', { replaces: first.id });
  expect(() => store.show(first.id)).toThrow('still answering');
  expect(() => store.begin(first.chatId, 'Who?', { replaces: first.id })).toThrow('still answering');
  expect(() => store.branch(turn.id)).toThrow('still answering');
  expect(() => store.begin(undefined, 'Who?', { replaces: first.id })).toThrow('another chat');
  store.show(turn.id);
  expect(store.list()).toHaveLength(1);
});

test('a branch takes the scope, preset, ratings and steps along, and outlives its origin', async () => {
  const store = new ChatStore((await temporaryStore()).db);
  const placement = { scope: { documentIds: [4] }, preset: { name: 'Mine', system: 'Rhyme.', sampling: {} } };
  const stats = { ...emptyStats(), steps: [{ emitted: 3 }] };
  const { id, chatId } = addTurn(store, undefined, 'Why?', { stats }, placement);
  store.rate(id, 'down');
  const branch = store.branch(addTurn(store, chatId, 'And?', { stats }).id);
  store.remove(chatId);
  expect(branch).toMatchObject({ title: 'Why? (branch)', scope: placement.scope });
  expect(store.preset(branch.id)).toEqual(placement.preset);
  expect(store.turns(branch.id)).toMatchObject([{ rating: 'down', answer: { stats } }, { answer: { stats } }]);
  expect(store.turns(branch.id, true).map(({ answer }) => answer.stats.steps.length)).toEqual([0, 1]);
});

test('a title is one line, and an empty or endless one is refused', async () => {
  const store = new ChatStore((await temporaryStore()).db);
  const { chatId } = addTurn(store, undefined, 'Why?');
  expect(store.rename(chatId, ' Mills\n\0and 桥 ').title).toBe('Mills and 桥');
  expect(() => store.rename(chatId, ' \n')).toThrow('needs a title');
  expect(() => store.rename(chatId, 'a'.repeat(201))).toThrow('200 characters');
  expect(() => store.rename(chatId + 1, 'Mills')).toThrow('no longer exists');
});
