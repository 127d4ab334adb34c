import { once } from 'node:events';
import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { parseImage } from '../media/image.ts';
import { photograph } from '../pdf/testing.ts';
import { OcrLanguages } from './languages.ts';
import { shippedFolder } from './trained-data.ts';

const english = await readFile(join(shippedFolder('eng'), 'eng.traineddata.gz'));

async function setUp(respond) {
  const folder = await mkdtemp(join(tmpdir(), 'carrel é '));
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request.url);
    respond(response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(async () => {
    server.close();
    await rm(folder, { recursive: true });
  });
  const languages = new OcrLanguages(folder, { CARREL_OCR_ENDPOINT: `http://127.0.0.1:${server.address().port}` });
  return { folder, requests, languages };
}

const installed = (list) => list.filter((language) => language.installed).map(({ name }) => name);

test('a language is downloaded once, used for reading and removed', async () => {
  const { folder, requests, languages } = await setUp((response) => response.end(english));
  expect(installed(languages.list())).toEqual(['English']);
  expect(languages.list().filter(({ code, name }) => code === name)).toEqual([]);
  await languages.add('deu');
  expect(installed(await languages.add('deu'))).toEqual(['English', 'German']);

  const bytes = (await photograph([{ text: 'Guten Morgen', x: 40, y: 60, size: 14 }])).toBuffer('image/png');
  expect((await parseImage({ name: 'a.png', bytes, ocr: languages.options })).pages[0].text).toBe('Guten Morgen');
  expect(requests).toEqual(['/@tesseract.js-data/deu@1.0.0/4.0.0_best_int/deu.traineddata.gz']);
  expect(await readdir(folder)).toEqual(['deu.traineddata']);

  expect(installed(await languages.remove('deu'))).toEqual(['English']);
  expect(await readdir(folder)).toEqual([]);
});

test.each([
  ['an error', (response) => response.writeHead(503).end(), /HTTP 503/],
  ['a sign-in page', (response) => response.end('<html>'), /not a whole language file/],
  ['half a file', (response) => response.end(english.subarray(0, 100_000)), /not a whole language file/],
  ['another file', (response) => response.end(gzipSync(Buffer.alloc(5000))), /not a whole language file/],
  ['a broken connection', (response) => response.write('a', () => response.destroy()), /Could not download German/],
])('%s installs nothing', async (_, respond, reason) => {
  const { folder, languages } = await setUp(respond);
  await expect(languages.add('deu')).rejects.toMatchObject({
    code: 'download-failed',
    message: expect.stringMatching(reason),
  });
  expect(await readdir(folder)).toEqual([]);
});

test('only known codes are taken, and English stays', async () => {
  const { requests, languages } = await setUp((response) => response.end());
  await expect(languages.add('German')).rejects.toMatchObject({ code: 'language-unknown' });
  await expect(languages.remove('../deu')).rejects.toMatchObject({ code: 'language-unknown' });
  await expect(languages.remove('eng')).rejects.toMatchObject({ code: 'language-shipped' });
  expect(requests).toEqual([]);
});
