import fc from 'fast-check';
import { expect, test } from 'vitest';
import { temporaryStore } from '../store/testing.ts';
import { isForeign } from '../text/language.ts';
import { keywordScores, toPhrases } from './keywords.ts';
import { selectChunks } from './scope.ts';
import { storeDocument } from './testing.ts';

const FOUND_BY = [
  ['城市用地分类与规划建设用地标准', '规划建设'],
  ['我家的猫在睡觉', '猫'],
  ['東京タワーは1958年に完成した。', 'ﾀﾜｰはいつ'],
  ['서울에서 부산까지 기차로 갑니다', '부산'],
  ['ประเทศไทยมีช้างจำนวนมาก', 'ช้าง'],
  ['भारत की राजधानी दिल्ली है', 'दिल्ली'],
  ['تَعَلَّمَ الطالبُ البرمجةَ', 'برمجة'],
  ['שָׁלוֹם עולם', 'שלום'],
  ['Crème brûlée', 'CREME BRULEE'],
  ['Die Straße', 'STRASSE'],
  ['Łódź', 'lodz'],
  ['İSTANBUL ılık', 'istanbul'],
  ['ΟΔΥΣΣΈΑΣ', 'οδυσσεας'],
  ['Ёлка стоит', 'ЕЛКА'],
  ['Tiếng Việt', 'tieng'],
  ['The ﬁnal con\u00adtracts', 'contracting'],
  ['使用ＰｏｓｔｇｒｅＳＱＬ数据库', 'postgresql'],
];

test('words are found without spaces, accents, case or width', async () => {
  const { db } = await temporaryStore();
  const { chunkIds } = storeDocument(
    db,
    'a',
    FOUND_BY.map(([text]) => text),
  );
  for (const [index, [, query]] of FOUND_BY.entries()) {
    expect([query, ...keywordScores(db, query, 10).keys()]).toEqual([query, chunkIds[index]]);
  }
});

test('a whole word comes before its characters', async () => {
  const { db } = await temporaryStore();
  const { chunkIds } = storeDocument(db, 'a', ['京都の東にある', '東京の北にある', ...Array(8).fill('other')]);
  expect([...keywordScores(db, '東京', 10).keys()]).toEqual([chunkIds[1], chunkIds[0]]);
});

test('removing a document takes every one of its terms out of the index', async () => {
  const { db } = await temporaryStore();
  db.exec("CREATE VIRTUAL TABLE temp.terms USING fts5vocab (main, chunk_words, 'row')");
  storeDocument(db, 'kept', ['kept']);
  const texts = fc.sample(fc.string({ unit: 'binary', maxLength: 40 }), { seed: 1, numRuns: 200 });
  const { documentId } = storeDocument(db, 'gone', [...texts, ...FOUND_BY.flat(), 'zyzzyva']);
  const stored = () => Buffer.concat(db.prepare('SELECT block FROM chunk_words_data').pluck().all());
  expect(stored().includes('yzzyva')).toBe(true);
  db.prepare('DELETE FROM documents WHERE id = ?').run(documentId);
  expect(db.prepare('SELECT term FROM terms').pluck().all()).toEqual(['kept']);
  expect(stored().includes('yzzyva')).toBe(false);
});

test('in a large library, common words still count but do not choose the chunks', async () => {
  const { db } = await temporaryStore();
  const every = { der: 1, water: 4, pump: 5, valve: 101, gasket: 997 };
  const texts = Array.from({ length: 30_000 }, (_, at) =>
    [...Object.keys(every).filter((word) => at % every[word] === 0), ...Array(at % 7).fill('x')].join(' '),
  );
  const small = storeDocument(db, 'small', ['der water', 'der x']);
  storeDocument(db, 'large', texts);
  const late = storeDocument(db, 'late', ['water x x x x x x x x x x x x']);
  const exhaustive = db
    .prepare('SELECT rowid, -bm25(chunk_words) AS score FROM chunk_words(?) ORDER BY score DESC, rowid LIMIT 20')
    .raw();
  for (const question of ['der water pump valve gasket', 'water pump', 'water', 'gasket nowhere']) {
    const found = [...keywordScores(db, question, 20)];
    const best = exhaustive.all(toPhrases(question).join(' OR '));
    expect(found.map(([id]) => id)).toEqual(best.map(([id]) => id));
    expect(found[0][1]).toBeCloseTo(best[0][1], 4);
  }
  const all = keywordScores(db, 'der water gasket', 30_000);
  expect(all.size).toBe(texts.filter((text) => text.includes('gasket')).length);
  expect(keywordScores(db, 'der', 5).size).toBe(5);

  // A word that is rare in the library and absent from the scope must not crowd out the others.
  const selection = selectChunks(db, { documentIds: [small.documentId, late.documentId] });
  expect([...keywordScores(db, 'water gasket', 5, selection).keys()]).toEqual([small.chunkIds[0], late.chunkIds[0]]);
});

test.each([
  ['Wie lange muss der Teig ruhen?', true],
  ['¿Cuándo se construyó el faro?', true],
  ['Когда построили маяк?', true],
  ['灯塔是什么时候建的', true],
  ['When did Ludwig van Beethoven die?', false],
  ['Los Angeles and Zürich opening hours', false],
  ['The café on the corner is closed', false],
  ['const total = a + b; // 12.5 µm', false],
  ['', false],
])('%j is in another language than English: %s', (text, foreign) => expect(isForeign(text)).toBe(foreign));
