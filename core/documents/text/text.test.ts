import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { parseText } from './text.ts';

const read = (bytes) => parseText(bytes, 'text');
const MIXED = 'Crème brûlée — “très bon”\n\nПривет, 世界 😀\nThe end';

test.each(['utf8', 'utf16le', 'utf16be', 'utf32le', 'utf32be'])('%s with a byte-order mark', (encoding) => {
  expect(read(iconv.encode(MIXED, encoding, { addBOM: true }))).toMatchObject({ pages: [{ text: MIXED }], notes: [] });
});

test.each(['utf8', 'utf16le', 'utf16be'])('%s without one', (encoding) => {
  expect(read(iconv.encode(MIXED, encoding)).pages[0].text).toBe(MIXED);
});

test.each([
  ['windows-1252', 'Le café coûte 3 € — “très cher”, à mon avis.'],
  ['windows-1252', 'It’s £5.'],
  ['windows-1252', 'Bake at 230 °C'],
  ['windows-1252', 'Meet me at the café'],
  ['windows-1252', 'Die Größe der Tür ändert sich für niemanden.'],
  ['macintosh', 'Le café est très cher à Genève, où l’été dure.'],
  ['CP850', 'Die Größe der Tür ändert sich für niemanden.'],
  ['windows-1250', 'Właśnie się dowiedziałem, że pociąg do Łodzi nie przyjedzie na czas, więc będę później.'],
  ['windows-1251', 'Поезд отправляется в восемь часов утра с первого пути.'],
  ['KOI8-R', 'Поезд отправляется в восемь часов утра с первого пути.'],
  ['CP866', 'Поезд отправляется в восемь часов утра с первого пути.'],
  ['Shift_JIS', '電車は朝の八時に一番線から出発します。'],
  ['GB18030', '火车在早上八点从第一站台出发，我们的时间不多了。'],
  ['EUC-KR', '기차는 아침 여덟 시에 일 번 승강장에서 출발합니다.'],
])('%s is recognised, and the guess is noted: %s', (encoding, text) => {
  const { pages, notes } = read(iconv.encode(text, encoding));
  expect(pages[0].text).toBe(text);
  expect(notes).toEqual([expect.stringContaining(encoding)]);
});

test.each(['\r\n', '\r', '\r\r\n', ' \n', '\u2028'])('lines may end in %j', (end) => {
  expect(read(Buffer.from(`${MIXED}\n`.normalize('NFD').replaceAll('\n', end))).pages[0].text).toBe(MIXED);
});

test('one bad byte does not spoil a UTF-8 file', () => {
  const { pages, notes } = read(Buffer.concat([Buffer.from(MIXED), Buffer.from([0xe2])]));
  expect(pages[0].text).toBe(`${MIXED}\ufffd`);
  expect(notes).toEqual([expect.stringContaining('damaged')]);
});

test('terminal colours are dropped', () => {
  expect(read(Buffer.from('\x1b[32mPassed\x1b[0m')).pages[0].text).toBe('Passed');
});

test('binary data is refused', () => {
  expect(() => read(Uint8Array.from({ length: 4096 }, (_, index) => (index * 167) % 251))).toThrow('not a PDF');
});
