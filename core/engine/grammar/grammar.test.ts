// Grammars run in llama.cpp itself, on a real vocabulary, and what they allow is judged by Ajv.
import { AjvJsonSchemaValidator } from '@modelcontextprotocol/server/validators/ajv';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { z } from 'zod';
import { inspectModel } from '../../gguf/inspect.ts';
import { testModel } from '../../models/testing.ts';
import { openGrammar } from '../llama/constraint.ts';
import { LlamaModel } from '../llama/model.ts';
import { CallSplitter } from '../tools/call-splitter.ts';
import { PLAIN_CALLS } from '../tools/tool-turns.ts';
import { unenforcedKeywords } from './json.ts';
import { replyGrammar } from './reply.ts';

const model = await LlamaModel.load(await inspectModel(await testModel('smollm2')), { repack: false });
afterAll(() => model.close());
const { native, facts } = model;
const vocabulary = model.tokenizer.vocabulary({ raw: '' });
const open = (shape) =>
  openGrammar(native, replyGrammar({ tools: [], syntax: PLAIN_CALLS, reasoning: 'no', ...shape }), vocabulary.isHidden);

function accepts(shape, text) {
  using grammar = open(shape);
  return [...native.tokenize(text, true), facts.endToken].every((token) => {
    if (grammar.allowed(Int32Array.of(token)).length === 0) return false;
    grammar.accept(token);
    return true;
  });
}

const tokensOf = (text) => [...text].flatMap((char) => [...native.tokenize(char, false)]);
const ASCII = Int32Array.from(tokensOf(`\n${String.fromCharCode(...Array.from({ length: 95 }, (_, n) => n + 32))}`));
const CLOSING = Int32Array.from(tokensOf('"]}@.'));

/** A random text of the grammar. */
function wander(schema, dice) {
  using grammar = open({ schema });
  const bytes = [];
  while (bytes.length < 3000) {
    const closing = dice.next().value % 4 === 0 ? grammar.allowed(CLOSING) : [];
    const options = closing.length > 0 ? closing : grammar.allowed(ASCII);
    if (options.length === 0) break;
    const token = options[dice.next().value % options.length];
    grammar.accept(token);
    bytes.push(...native.piece(token, false));
  }
  return Buffer.from(bytes).toString();
}

const person = z.object({
  name: z.string().min(2).max(5),
  age: z.int().min(18).max(130).optional(),
  score: z.number().gt(-1.5).lte(12.25),
  email: z.string().regex(z.regexes.email).nullable(),
  born: z.iso.datetime().optional(),
  code: z.string().regex(/^[A-C]{2}-\d+(x|"y)?$/),
  tags: z
    .array(z.enum(['a"b', 'é', 'c\\']))
    .min(1)
    .max(3),
  place: z.tuple([z.int(), z.boolean()]),
  counts: z.record(z.string(), z.int().negative()).optional(),
  pet: z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('cat') }),
    z.object({ kind: z.literal(7), id: z.uuid() }),
  ]),
});
const tree = {
  $ref: '#/$defs/node',
  $defs: {
    node: {
      type: 'object',
      properties: { left: { anyOf: [{ $ref: '#/$defs/node' }, { type: 'null' }] }, n: { type: ['integer', 'null'] } },
      additionalProperties: false,
    },
  },
};
const joined = {
  allOf: [
    { properties: { a: { type: 'number', minimum: 3 }, b: { type: 'string' } }, required: ['a'] },
    { properties: { a: { type: 'integer', maximum: 5 }, never: false } },
  ],
  anyOf: [{ required: ['b'] }, { required: ['c'] }],
};
const formats = {
  type: 'array',
  items: {
    anyOf: ['date', 'time', 'date-time', 'uuid', 'email', 'ipv4'].map((format) => ({ type: 'string', format })),
  },
  maxItems: 3,
};

describe('a schema’s grammar', () => {
  it.each(Object.entries({ zod: z.toJSONSchema(person), tree, joined, formats, object: { type: 'object' } }))(
    'allows only valid JSON: %s',
    (_, schema) => {
      expect(unenforcedKeywords(schema)).toEqual([]);
      const validate = new AjvJsonSchemaValidator().getValidator(schema);
      const dice = fc.sample(fc.noBias(fc.nat(9999)), { seed: 1, numRuns: 40_000 }).values();
      const texts = Array.from({ length: 25 }, () => wander(schema, dice));
      for (const text of texts) expect(validate(JSON.parse(text)).errorMessage, text).toBeUndefined();
      expect(new Set(texts).size).toBeGreaterThan(10);
    },
  );

  it('allows any of the optional properties to be left out, and no required one', () => {
    const schema = { properties: { a: {}, b: {}, c: {}, d: {} }, required: ['c'] };
    fc.assert(
      fc.property(fc.subarray(['a', 'b', 'c', 'd']), fc.constantFrom(0, 2), (names, indent) => {
        const text = JSON.stringify(Object.fromEntries(names.map((name) => [name, ['é😀', -1.5]])), null, indent);
        expect(accepts({ schema }, text)).toBe(names.includes('c'));
      }),
      { seed: 1, numRuns: 40 },
    );
  });

  it('allows exactly the numbers within its bounds', () => {
    const number = fc.oneof(
      fc.integer({ min: -30, max: 30 }),
      fc.integer({ min: -12000, max: 12000 }).map((n) => n / 100),
    );
    const type = fc.constantFrom('integer', 'number');
    fc.assert(
      fc.property(type, number, number, number, (type, a, b, other) => {
        const [low, high] = [Math.min(a, b), Math.max(a, b)];
        fc.pre(high - low > 1);
        for (const value of [low, high, other, Math.ceil(low), Math.floor(high), Number((high + 0.01).toFixed(2))]) {
          const fits = value > low && value <= high && (type === 'number' || Number.isInteger(value));
          expect(accepts({ schema: { type, exclusiveMinimum: low, maximum: high } }, String(value))).toBe(fits);
        }
      }),
      { seed: 1, numRuns: 80 },
    );
  });

  it('keeps a length that llama.cpp would take for no limit', () => {
    const fits = (length) => accepts({ schema: { type: 'string', maxLength: 2500 } }, `"${'-'.repeat(length)}"`);
    expect([0, 1000, 1001, 2500, 2501].map(fits)).toEqual([true, true, true, true, false]);
  });

  it('has no control token within a string', () => {
    expect(accepts({ schema: { type: 'string' } }, '"<|im_start|>"')).toBe(false);
  });

  it('names what it does not enforce', () => {
    const properties = { a: { not: {} }, b: { type: 'string', pattern: '^(?=a)' }, not: { uniqueItems: true } };
    expect(unenforcedKeywords({ properties, title: 'T', 'x-own': 1 }).sort()).toEqual([
      'not',
      'pattern (^(?=a))',
      'uniqueItems',
    ]);
  });

  const doubling = Array.from({ length: 40 }, () => ({ anyOf: [{ minimum: 1 }, { minimum: 2 }] }));
  it.each([
    [{ type: 'text' }, 'invalid "type"'],
    [{ properties: { a: 3 } }, 'must be an object'],
    [{ $ref: '#/$defs/constructor' }, 'leads nowhere'],
    [{ $ref: 'other.json' }, 'within the schema'],
    [{ $ref: '#' }, 'only by itself'],
    [{ type: 'integer', minimum: 1.2, maximum: 1.8 }, 'No value fits'],
    [{ allOf: doubling }, 'too large'],
  ])('is refused for %#', (schema, reason) => {
    expect(() => unenforcedKeywords(schema)).toThrow(reason);
  });
});

describe('tool calls', () => {
  const parameters = { properties: { q: { type: 'string' } }, required: ['q'] };
  const tools = ['find', 'find_all'].map((name) => ({ name, description: '', parameters }));
  const BARE = { open: '{"name": "', middle: '", "parameters": ', close: '}' };
  const written = ({ open, middle, between, close }, ...calls) =>
    open + calls.map(([name, input]) => name + middle + JSON.stringify(input)).join(between) + close;
  const good = written(PLAIN_CALLS, ['find', { q: 'x' }]);
  const bad = written(PLAIN_CALLS, ['find', { q: 1 }]);
  const two = written(PLAIN_CALLS, ['find', { q: 'x' }], ['find_all', { q: 'y' }]);

  it.each([
    [{}, 'Use <b> or <tool_', true],
    [{}, `Let me see. <${good}`, true],
    [{}, `Let me see. <${bad}`, false],
    [{}, written(PLAIN_CALLS, ['other', { q: 'x' }]), false],
    [{}, two, true],
    [{ oneCall: true }, two, false],
    [{ toolChoice: 'required' }, 'Hello', false],
    [{ toolChoice: 'required' }, good, true],
    [{ toolChoice: { name: 'find_all' } }, good, false],
    [{ schema: { type: 'integer' } }, '12', true],
    [{ schema: { type: 'integer' } }, good, true],
    [{ schema: { type: 'integer' } }, 'twelve', false],
    [{ reasoning: 'optional' }, `<think>Not ${bad}</think>\n\n${good}`, true],
    [{ reasoning: 'optional', toolChoice: 'required' }, '<think>Hm</think>Hello', false],
    [{ reasoning: 'begun', toolChoice: 'required' }, `Hm</think>\n\n${good}`, true],
    [{ reasoning: 'begun' }, 'Hm', false],
    [{ syntax: BARE }, 'For example {"name": "Ada"}', true],
    [{ syntax: BARE }, '\n{"name": "Ada"}', false],
  ])('with %j, %j is allowed: %s', (shape, text, allowed) => {
    expect(accepts({ tools, ...shape }, text)).toBe(allowed);
  });

  it('are read back whole, however the stream is cut', () => {
    const tricky = fc.string({ unit: fc.constantFrom('}', '{', '"', '\\', ' ', 'a', PLAIN_CALLS.between) });
    const call = fc.tuple(fc.constantFrom('find', 'find_all'), fc.record({ q: tricky }));
    const preface = fc.constantFrom('', 'a < b, <tool_', 'See {"name": "find"');
    fc.assert(
      fc.property(preface, fc.array(call, { maxLength: 3 }), fc.integer({ min: 1, max: 60 }), (text, calls, size) => {
        const reply = calls.length > 0 ? `${text}\n${written(PLAIN_CALLS, ...calls)}` : text;
        const splitter = new CallSplitter(PLAIN_CALLS, ['find', 'find_all']);
        const pieces = reply.match(new RegExp(`[^]{1,${size}}`, 'g')) ?? [];
        const read = { text: '', calls: [] };
        for (const part of [...pieces.flatMap((piece) => splitter.push(piece)), ...splitter.end()]) {
          if (part.type === 'text') read.text += part.text;
          else if (part.type === 'call') read.calls.push([part.name, '']);
          else read.calls.at(-1)[1] += part.text;
        }
        expect(read).toEqual({ text, calls: calls.map(([name, input]) => [name, JSON.stringify(input)]) });
      }),
      { seed: 1 },
    );
  });
});
