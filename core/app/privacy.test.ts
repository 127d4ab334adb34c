import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deflateRawSync, gzipSync } from 'node:zlib';
import { createCanvas, GlobalFonts } from '@napi-rs/canvas';
import { zipSync } from 'fflate';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { packageRoot } from '../base/paths.ts';
import { buildPdf } from '../documents/pdf/small-pdf-testing.ts';
import { temporaryFolder } from '../store/testing.ts';
import { filesUnder, leakDetector } from './testing/leaks.ts';
import { canTrace, runTraced } from './testing/trace.ts';

const SECRET = 'marmalademoonlight';
const SENTENCE = `The ${SECRET} is kept in the cellar.`;
// Nothing listens there. A reader that followed a link would show by its socket.
const LINK = 'http://127.0.0.1:9/';

function scan() {
  GlobalFonts.registerFromPath(
    join(packageRoot, 'node_modules/pdfjs-dist/standard_fonts/LiberationSans-Regular.ttf'),
    'Scan',
  );
  const canvas = createCanvas(900, 120);
  const pen = canvas.getContext('2d');
  pen.fillStyle = 'white';
  pen.fillRect(0, 0, 900, 120);
  pen.fillStyle = 'black';
  pen.font = '36px Scan';
  pen.fillText(SENTENCE, 30, 70);
  return canvas.toBuffer('image/png');
}

async function documents() {
  const word = 'http://schemas.openxmlformats.org/wordprocessingml/2006/main';
  const body = `<w:document xmlns:w="${word}"><w:body><w:p><w:r><w:t>${SENTENCE}</w:t></w:r></w:p></w:body></w:document>`;
  return {
    'note.txt': Buffer.from(`\ufeff${SENTENCE}`, 'utf16le'),
    'paper.pdf': await buildPdf([SENTENCE]),
    'scan.png': scan(),
    'letter.docx': zipSync({ 'word/document.xml': Buffer.from(body) }),
    'page.html': `<link rel="stylesheet" href="${LINK}"><img src="${LINK}"><p>${SENTENCE}</p>`,
    'mail.eml': `From: a@example.org\r\nSubject: Cellar\r\nContent-Type: text/html\r\n\r\n<img src="${LINK}">${SENTENCE}`,
    'broken.pdf': `%PDF-1.7\n${SENTENCE}`,
  };
}

const root = mkdtempSync(join(tmpdir(), 'carrel-privacy-'));
const watched = join(root, 'watched');
let day;
let leaks;

beforeAll(async () => {
  const [given, home, temporary] = [join(root, 'documents'), join(watched, 'user'), join(watched, 'temporary')];
  for (const folder of [given, home, temporary]) mkdirSync(folder, { recursive: true });
  const files = await documents();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(given, name), content);
  // A copy of a packed file would hide the word, so a piece of each file is a secret too.
  const pieces = ['paper.pdf', 'scan.png', 'letter.docx'].map((name) => {
    const bytes = readFileSync(join(given, name));
    return bytes.subarray(bytes.length >> 1).subarray(0, 48);
  });
  leaks = leakDetector([SECRET, ...pieces]);
  const { PATH, SystemRoot, CARREL_MODELS, CARREL_THREADS } = process.env;
  const env = {
    ...{ PATH, SystemRoot, CARREL_MODELS, CARREL_THREADS, CARREL_KEYCHAIN: 'off', CARREL_DEBUG: '1' },
    ...{ CARREL_HOME: join(watched, 'data'), HOME: home, USERPROFILE: home, TMPDIR: temporary, TEMP: temporary },
  };
  const script = join(import.meta.dirname, 'testing', 'private-day.ts');
  day = await runTraced([script, given, watched, SECRET], env, join(root, 'trace'));
}, 300_000);
afterAll(() => rmSync(root, { recursive: true, force: true }));

const leaking = (files) => [...files].filter(([, bytes]) => leaks(bytes)).map(([path]) => path);

test('no file in the data, home or temporary folder, no backup and no log holds text in the clear', () => {
  const files = filesUnder(watched);
  expect(files.get(join(watched, 'while-open', 'carrel.db-wal')).length).toBeGreaterThan(0);
  expect(leaking(files)).toEqual([]);
  expect(leaks(Buffer.from(day.output))).toBe(false);
});

test.runIf(canTrace())('no process writes text in the clear to any file, even for a moment', () => {
  expect([...day.written.keys()]).toContainEqual(expect.stringContaining('backup.partial'));
  expect(leaking(day.written)).toEqual([]);
});

test.runIf(canTrace())('import, OCR and answering open no network socket in any process', () => {
  for (const worker of ['parse-worker', 'encoders/worker', 'engine/worker']) {
    expect(day.programs).toContainEqual(expect.stringContaining(worker));
  }
  expect(day.sockets).toEqual([]);
});

test.runIf(canTrace())("the watch catches a child's connection, and a file that is deleted at once", async () => {
  const folder = temporaryFolder();
  const child = `
    fs.writeFileSync(process.argv[1], ${JSON.stringify(SENTENCE)}, 'utf16le');
    fs.rmSync(process.argv[1]);
    const server = net.createServer((socket) => socket.end()).listen(0, '127.0.0.1', () =>
      net.connect(server.address().port, '127.0.0.1').resume().on('end', () => server.close()));`;
  const parent = "child_process.execFileSync(process.execPath, ['-e', ...process.argv.slice(1)])";
  const trace = await runTraced(['-e', parent, child, join(folder, 'leak')], process.env, join(folder, 'trace'));
  expect(trace.sockets.length).toBeGreaterThanOrEqual(2);
  expect(leaking(trace.written)).toEqual([join(folder, 'leak')]);
});

test.each([
  ['UTF-8', (bytes) => bytes],
  ['UTF-16, big end first', (bytes) => Buffer.from(bytes.toString(), 'utf16le').swap16()],
  ['UTF-32', (bytes) => Buffer.from(Uint32Array.from(bytes).buffer)],
  ['Base64', (bytes) => Buffer.from(bytes.toString('base64'))],
  ['hex', (bytes) => Buffer.from(bytes.toString('hex'))],
  ['JSON', (bytes) => Buffer.from(JSON.stringify(bytes))],
  ['gzip', gzipSync],
  ['deflate', deflateRawSync],
])('the search for leaks sees through %s', (_, encode) => {
  for (const before of ['', 'a', 'ab']) expect(leaks(encode(Buffer.from(before + SENTENCE)))).toBe(true);
  expect(leaks(encode(Buffer.from('The jam is kept in the cellar.')))).toBe(false);
});
