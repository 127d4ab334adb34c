import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readingsOf } from './follow-up.ts';

const after = (question, ...history) =>
  readingsOf(
    question,
    history.map(([question, answer]) => ({ question, answer })),
  );
const mill = ['Where is Harrow Mill?', 'on the river Lune'];

test.each([
  ['and when was it founded?', 'when was Harrow Mill founded?'],
  ['Who is its owner?', "Who is Harrow Mill's owner?"],
  ['How many people work there?', 'How many people work in Harrow Mill?'],
  ['What about Stone Bridge?', 'Where is Stone Bridge?'],
  ['Why?', 'Where is Harrow Mill? Why?'],
])('"%s" is read with the earlier subject', (question, reading) => {
  expect(after(question, mill)[0].question).toBe(reading);
});

test.each([
  'Who built Stone Bridge?',
  'What is Stone Bridge and when was it built?',
  'If a chain is rusty, how do I clean it?',
  'What is photosynthesis?',
  'How many planets are there?',
  'Who runs the IT department?',
])('"%s" is taken as it stands', (question) => {
  const readings = after(question, mill);
  expect(readings[0]).toEqual({ question });
  expect(readings.slice(1).every(({ doubtful }) => doubtful)).toBe(true);
});

test('a person comes from the last answer, a thing from the last question', () => {
  const founder = ['Who founded Harrow Mill?', 'Edith Marsh'];
  expect(after('Where was she born?', founder)[0].question).toBe('Where was Edith Marsh born?');
  expect(after('When did it close?', founder)[0].question).toBe('When did Harrow Mill close?');
});

test('the subject lasts through a chain of follow-ups, and ends with a change of topic', () => {
  const founded = ['When was it founded?', '1821'];
  expect(after('Who owns it?', mill, founded)[0].question).toBe('Who owns Harrow Mill?');
  const bridge = ['How long is Stone Bridge?', '80 metres'];
  expect(after('Who owns it?', mill, founded, bridge)[0].question).toBe('Who owns Stone Bridge?');
});

test('any first question is its own only reading', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (question) => void expect(after(question)).toEqual([{ question }])),
    { seed: 1 },
  );
});

test.each([
  ['When did the oil embargo end?', 'oil embargo'],
  ['How often should I oil the chain?', 'chain'],
  ['What is the wheel made of?', 'wheel'],
  ['What is packet switching?', 'packet switching'],
])('without a name, "%s" is about "%s"', (earlier, topic) => {
  expect(after('Who invented it?', [earlier, 'yes'])[0].question).toBe(`Who invented ${topic}?`);
});
