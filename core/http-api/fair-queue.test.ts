import { expect, test } from 'vitest';
import { FairQueue } from './fair-queue.ts';

/** A job is named by its client's letter and a number. The first runs until it is released. */
function queueOf(capacity, names) {
  const queue = new FairQueue(capacity);
  const { promise, resolve: release } = Promise.withResolvers();
  const ran = [];
  const stops = Object.fromEntries(names.map((name) => [name, new AbortController()]));
  const job = async (name) => {
    ran.push(name);
    await promise;
    if (name.endsWith('!')) throw new Error('failed');
  };
  const ends = names.map((name) => queue.run(name[0], stops[name].signal, () => job(name)).catch((error) => error));
  const finish = () => {
    release();
    return Promise.all(ends);
  };
  return { ran, stops, finish };
}

test('clients take turns, however many jobs one has sent, and a failure ends only its own', async () => {
  const { ran, finish } = queueOf(10, ['a1', 'a2!', 'a3', 'a4', 'b1', 'b2', 'c1']);
  await finish();
  expect(ran).toEqual(['a1', 'b1', 'c1', 'a2!', 'b2', 'a3', 'a4']);
});

test('a job that is given up never runs', async () => {
  const { ran, stops, finish } = queueOf(10, ['a1', 'a2', 'b1', 'c1']);
  stops.a2.abort();
  stops.b1.abort();
  await finish();
  expect(ran).toEqual(['a1', 'c1']);
});

test('a full queue refuses the busiest client, not a newcomer', async () => {
  const { ran, finish } = queueOf(3, ['a1', 'a2', 'a3', 'a4', 'a5', 'b1']);
  const ends = await finish();
  expect(ends.map((end) => end?.status)).toEqual([undefined, undefined, undefined, 429, 429, undefined]);
  expect(ran).toEqual(['a1', 'b1', 'a2', 'a3']);
});
