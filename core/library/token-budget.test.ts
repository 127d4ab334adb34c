import { getLlama, LlamaLogLevel } from 'node-llama-cpp';
import { expect, test } from 'vitest';
import { testModel } from '../models/testing.ts';
import { withHeading } from '../text/chunk.ts';
import { chunkPages } from './chunks.ts';
import { parseDocument } from './parse.ts';
import { loadTokenBudget } from './token-budget.ts';

const ENGLISH = 'The tide comes in twice a day, and it is highest at the new moon. ';
const TEXTS = [
  ENGLISH,
  'Właśnie się dowiedziałem, że pociąg nie przyjedzie. ',
  'Поезд отправляется в восемь часов. ',
  '火车在早上八点从第一站台出发。',
  '기차는 아침 여덟 시에 출발합니다. ',
  'xq7Zk9f0e3_b81d=fn(0x3fa9); ',
];
const llama = await getLlama({ build: 'never', gpu: false, logLevel: LlamaLogLevel.error });

test.each([
  ['embedder', true],
  ['embedder', false],
  ['starter-draft', true],
] as const)('chunks fit by the real tokens of %s (vocabulary given: %s)', async (name, given) => {
  const modelPath = await testModel(name);
  await using model = await llama.loadModel({ modelPath, vocabOnly: true });
  expect((await loadTokenBudget(modelPath)).count(ENGLISH)).toBe(model.tokenize(ENGLISH.trim()).length);
  for (const text of TEXTS) {
    const files = {
      'a.md': `# ${text.repeat(9)}\n\n${text.repeat(80)}`,
      'a.csv': `${`${text}\t`.repeat(30)}\n`.repeat(4),
    };
    for (const [file, content] of Object.entries(files)) {
      const { chunks } = await parseDocument({
        name: file,
        bytes: Buffer.from(content),
        tokenizer: given ? modelPath : undefined,
      });
      expect(Math.max(...chunks.map((chunk) => model.tokenize(withHeading(chunk)).length)), text).toBeLessThanOrEqual(
        254,
      );
    }
  }
});

test('English is cut the same with the embedder, without it, and when its file is gone', async () => {
  const cut = async (tokenizer?) =>
    (await parseDocument({ name: 'a.txt', bytes: Buffer.from(ENGLISH.repeat(90)), tokenizer })).chunks;
  expect(await cut(await testModel('embedder'))).toEqual(await cut());
  expect(await cut('gone.gguf')).toEqual(await cut());
});

test('an embedder that reads less gets shorter chunks, which still end with their sentences', async () => {
  const budget = { ...(await loadTokenBudget(await testModel('embedder'))), room: 126 };
  for (const chunk of chunkPages([{ page: 1, text: TEXTS[3].repeat(50), headings: [] }], 'a', { budget })) {
    expect(budget.count(withHeading(chunk))).toBeLessThanOrEqual(126);
    expect(chunk.text).toMatch(/^火.*。$/);
  }
});
