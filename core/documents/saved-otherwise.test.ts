import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { parseDocument } from '../library/parse.ts';
import { buildXlsx } from './testing.ts';

const read = (name, content, encoding?) => parseDocument({ name, bytes: Buffer.from(content), encoding });
const CSV = 'name,note\nZoë,"tea, hot"\nJosé,3\n';
const TABLE = 'name | note\nZoë | tea, hot\nJosé | 3';

const CLEAN = {
  'a.txt': (words) => `Notes\n\n${words}\n`,
  'a.csv': (words) => `id,text\n1,"${words}"\n`,
  'a.json': (words) => `{\n"text": "${words}"\n}\n`,
  'a.html': (words) => `<html>\n<meta charset="utf-8">\n<p>${words}</p>\n`,
};
const UNICODE = ['utf8', 'utf16le', 'utf16be', 'utf32le', 'utf32be'];
const LEGACY = { cp1252: 'Crème brûlée — €5', sjis: '東京の天気', cp866: 'Привет, мир' };

test.each(Object.keys(CLEAN))('%s reads the same in any encoding, with any mark and line end', async (name) => {
  for (const [legacy, words] of Object.entries(LEGACY)) {
    const { pages, chunks } = await read(name, CLEAN[name](words));
    expect(pages[0].text).toContain(words);
    for (const end of ['\n', '\r\n', '\r']) {
      const text = CLEAN[name](words).replaceAll('\n', end);
      const saved = UNICODE.flatMap((encoding) =>
        [true, false].map((addBOM) => iconv.encode(text, encoding, { addBOM })),
      );
      for (const bytes of [...saved, iconv.encode(text, legacy)])
        expect(await read(name, bytes)).toMatchObject({ pages, chunks });
    }
  }
});

test.each([
  ...[';', '\t', '|', '^', ':'].map((mark) => `name${mark}note\nZoë${mark}tea, hot\nJosé${mark}3`),
  'sep=#\nname#note\nZoë#tea, hot\nJosé#3',
  '"name", "note"\n"Zoë", "tea, hot"\n"José", "3"',
  ',name ,note,\n\n,Zoë,"tea, hot",\n  \n,José,3,\n,,,\n',
  `\`\`\`csv\n${CSV}\`\`\`\n`,
])('the table %j reads like the clean one', async (text) => {
  expect((await read('a.csv', text)).pages).toEqual((await read('a.csv', CSV)).pages);
});

test('a workbook reads like its CSV, with shared or inline strings, wherever the table stands', async () => {
  const rows = [
    ['name', 'note'],
    ['Zoë', 'tea, hot'],
    ['José', '3'],
  ];
  const sheet = (cell, before = '') =>
    `<sheetData>${rows.map((row) => `<row>${before}${row.map(cell).join('')}</row>`).join('')}</sheetData>`;
  const strings = rows
    .flat()
    .map((text) => `<si><t>${text}</t></si>`)
    .join('');
  for (const bytes of [
    buildXlsx([sheet((text) => `<c t="s"><v>${rows.flat().indexOf(text)}</v></c>`)], { strings }),
    buildXlsx([
      sheet((text) => `<x:c t="inlineStr"><x:is><x:t> ${text.normalize('NFD')}_x000D_\r\n</x:t></x:is></x:c>`),
    ]),
    buildXlsx([sheet((text) => `<c t="str"><v>${text}</v></c>`, '<c/>')]),
  ]) {
    expect((await read('a.xlsx', bytes)).pages[0].text).toBe(`Sheet1\n\n${TABLE}`);
  }
  expect((await read('a.csv', CSV)).pages[0].text).toBe(TABLE);
});

test.each(['{"a":"\\u00e9\\/","b":[1]}', '// Note\n{ "a": "é/",\n  "b": [1,],\n}'])(
  'JSON written as %j',
  async (text) => {
    expect((await read('a.json', text)).pages[0].text).toBe('a: é/\nb: 1');
  },
);

test.each([
  ['cp1252', ['Müller', 'São Paulo', '£5', 'naïve', 'año', 'Ærø', 'ÉCOLE', '½ cup', 'è vero', 'Straße 5']],
  ['cp1250', ['Łódź', 'Dvořák', 'Žluťoučký kůň', 'Győr és Pécs között']],
  ['cp1251', ['Привет', 'Москва', 'Иван,Омск', 'Київ', 'ИТОГО']],
  ['koi8-r', ['Привет', 'Москва']],
  ['cp866', ['Привет', 'Иван,Омск']],
  ['cp1253', ['Καλημέρα', 'Αθήνα']],
  ['cp1254', ['Işık ve ağaç', 'İstanbul’da yaşıyor']],
  ['cp1255', ['שלום עולם']],
  ['cp1256', ['مرحبا بالعالم']],
  ['cp874', ['สวัสดีครับ']],
  ['sjis', ['東京', '名前,年齢', 'こんにちは', '山田']],
  ['euc-jp', ['こんにちは', '日本語の文章']],
  ['gbk', ['你好', '北京', '姓名,年龄', '中文测试']],
  ['big5', ['你好', '台北市', '中文測試']],
  ['euc-kr', ['안녕하세요', '서울', '이름,나이']],
])('a word or two in %s is enough', async (encoding, texts) => {
  const results = await Promise.all(texts.map((text) => read('a.txt', iconv.encode(text, encoding))));
  expect(results.map(({ pages }) => pages[0].text)).toEqual(texts);
});

test('a declaration beats a guess, and the user beats both', async () => {
  const bytes = iconv.encode('<meta charset=koi8-r><p>Я', 'koi8-r');
  expect(await read('a.html', bytes)).toMatchObject({ pages: [{ text: 'Я' }], notes: [] });
  expect(await read('a.html', bytes, 'cp1252')).toMatchObject({ pages: [{ text: 'ñ' }], encoding: 'cp1252' });
  await expect(read('a.txt', bytes, 'klingon')).rejects.toMatchObject({ code: 'unknown-encoding' });
});

test.each([
  ['cp1252', 'It’s late and we don’t know. '],
  ['cp1252', 'Tea – £3 – “fine”… '],
  ['cp1252', 'Room\u00a012 costs €40 at 20°C. '],
  ['cp1252', 'L’homme n’a qu’un café. '],
  ['cp1252', 'No sé qué decir, ¿verdad? It’s José’s. '],
  ['cp1252', 'Það er gott veður í dag. '],
  ['macintosh', 'It’s late and we don’t know. '],
  ['cp1251', '«Да» — сказал он. '],
])('a longer file in %s does not tip the guess: %s', async (encoding, sentence) => {
  const text = sentence.repeat(30);
  expect((await read('a.txt', iconv.encode(text, encoding))).pages).toEqual((await read('a.txt', text)).pages);
});

test('mail with old Mac line ends and RTF with bare UTF-8 read like clean ones', async () => {
  expect((await read('a.eml', 'Subject: Tea\r\rAt five.\r')).pages[0].text).toBe('Subject: Tea\n\nAt five.');
  expect((await read('a.rtf', '{\\rtf1 Zoë 😀 here}')).pages[0].text).toBe('Zoë 😀 here');
});
