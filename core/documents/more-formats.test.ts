import { createCipheriv, hash, pbkdf2Sync } from 'node:crypto';
import { deflateRawSync } from 'node:zlib';
import { createCanvas } from '@napi-rs/canvas';
import { TextReader, Uint8ArrayWriter, ZipWriter } from '@zip.js/zip.js';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { detectFormat } from './detect.ts';
import { biff, buildPpt, buildTiff, buildXls, compound, docStreams, u16, u32, wide } from './legacy/testing.ts';
import { wideText } from './legacy/wide-text.ts';
import { rc4 } from './locked/rc4.ts';
import { toPicture } from './ocr/picture.ts';
import { readSource } from './read.ts';
import { openDocumentParts, SAMPLES } from './samples-testing.ts';
import { buildDocx, zip } from './testing.ts';

const read = (name, content, password) => readSource({ name, bytes: Buffer.from(content), password }, () => {});
const textOf = ({ pages }) => pages.map(({ text }) => text.replaceAll('\n\n', '\n')).join('\f');

test.each([
  ['doc', 'Take 10⁴ or 50 µg for [struck out: 500] 400\n1. Terms (https://example.com/a)\nTown | Tea\nYork | 12'],
  ['xls', 'Costs\nItem | Cost\nR10 Ω² | 1,234.50\nR10 Ω² | -7.05'],
  ['ppt', 'Approved\nRoof, 10⁴\nRejected\nDepot'],
  ['msg', 'From: Zoë\nSubject: Fence\nAttachments: quote.txt\nSee the quote.\fAttachment: quote.txt\n1,340 dollars'],
  ['ods', 'Costs\nItem | Low | High\nTea | 2.50 € | 2.50 €\nTea | 10⁴ | 123456'],
  ['odp', 'Votes\nApproved\n10⁴\nRejected\nNotes: Be brief'],
  [
    'mbox',
    'Message 1: One\nSubject: One\nFrom here.\nFrom 9:30 on.\fMessage 2: Two\nFrom: Ann <ann@example.com>\nSubject: Two\nAttachments: a.txt\nHello\fAttachment: a.txt\nRead 20871',
  ],
  ['zip', 'File: a.zip\nFile: c.md\n# Moon\fFile: word/b.txt\nTides'],
  ['ipynb', 'Yield\nBy field ![]()\nmean(x)\nOutput:\n4.25'],
  ['srt', '[00:00:01] It cost 1907\n[01:00:00] 3 < 4'],
  ['vtt', '[00:00:01] Rhea: Tea & cake\n[00:00:02] Sam: No'],
  ['ass', '[00:01:02] Ann: Yes, at 9'],
  ['ics', 'Fair, north\nStarts: 2026-03-01\nEnds: 2026-03-02\nRepeats: every month, on the 1st Sunday, 3 times'],
])('a .%s file reads as it is shown, also from an odd place in memory', async (extension, expected) => {
  const bytes = Buffer.concat([Buffer.of(0), Buffer.from(SAMPLES[extension])]).subarray(1);
  expect(textOf(await readSource({ name: `a.${extension}`, bytes }, () => {}))).toBe(expected);
});

test('random figures and their raised marks come back unchanged', async () => {
  const figures = fc.tuple(fc.integer({ min: -1e8, max: 1e8 }), fc.nat(99));
  const property = fc.asyncProperty(figures, async ([cents, mark]) => {
    const figure = (cents / 100).toFixed(2);
    const text = `<text:p>${figure}<text:span text:style-name="up">${mark}</text:span></text:p>`;
    const files = {
      doc: compound(docStreams([[figure], [`${mark}`, '482a01'], ['\r']])),
      ppt: buildPpt([[0, 0, figure, `${mark}`]]),
      xls: buildXls([biff(0xfd, u16(0, 0, 0), u32(0))], '0', [
        biff(
          0xfc,
          u32(1, 1),
          u16(`${figure}${mark}`.length),
          Buffer.of(9),
          u16(1),
          wide(`${figure}${mark}`),
          u16(figure.length, 1),
        ),
      ]),
      ods: zip(
        openDocumentParts('spreadsheet', `<table><table-row><table-cell>${text}</table-cell></table-row></table>`),
      ),
      odp: zip(openDocumentParts('presentation', `<page><frame>${text}</frame></page>`)),
    };
    const lastLine = async (name, content) =>
      textOf(await read(name, content))
        .split('\n')
        .at(-1);
    const raised = `${mark}`.replace(/\d/g, (digit) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[digit]);
    for (const [extension, content] of Object.entries(files))
      expect(await lastLine(`a.${extension}`, content)).toBe(figure + raised);
    expect(await lastLine('a.xls', buildXls([biff(0x27e, u16(0, 0, 1), u32((cents << 2) | 3))], '0.00'))).toBe(figure);
  });
  await fc.assert(property, { seed: 16, numRuns: 30 });
});

test('half a character at an odd place in memory is dropped, and harms nothing', () => {
  const bytes = Buffer.alloc(4002, 65);
  for (let length = 0; length < 2000; length++) expect(wideText(bytes, 1, 2 + 2 * length)).toHaveLength(length);
});

test('an archive names the files that it could not read', async () => {
  expect((await read('a.zip', SAMPLES.zip)).notes).toEqual([
    expect.stringMatching(/^File e.docx: Not read/),
    expect.stringContaining('d.exe'),
  ]);
});

test('archives within archives end at the limit', async () => {
  let bytes = zip({ 'a.txt': 'Deep' });
  for (let depth = 0; depth < 12; depth++) bytes = zip({ 'a.zip': bytes, 'b.txt': 'Here' });
  expect((await read('a.zip', bytes)).notes.join()).toContain('deeper than the limit of 10');
});

test.each(['attachment; filename="a.txt"', 'inline; filename="a.txt"'])(
  'a related part with a Content-ID is read: %s',
  async (disposition) => {
    const part = (type, body) => `--x\nContent-Type: ${type}\nContent-ID: <${body.length}>\n${body}\n`;
    const parts =
      part('text/html', '\n<p>Hi</p>') +
      part('text/css', '\np{color:red}') +
      part('application/octet-stream', `Content-Disposition: ${disposition}\n\n1,340`);
    const text = textOf(
      await read('a.eml', `MIME-Version: 1.0\nContent-Type: multipart/related; boundary=x\n\n${parts}--x--\n`),
    );
    expect(text).toBe('Attachments: a.txt\nHi\fAttachment: a.txt\n1,340');
  },
);

const salt = Buffer.alloc(16, 7);
const sha = (algorithm, ...parts) => hash(algorithm, Buffer.concat(parts), 'buffer');

function lockedDocx() {
  const plain = buildDocx('<w:p><w:r><w:t>Secret 42</w:t></w:r></w:p>');
  const encrypt = (key, vector, data) =>
    createCipheriv('aes-256-cbc', key.subarray(0, 32), vector.subarray(0, 16)).update(
      Buffer.concat([data, Buffer.alloc(15)]),
    );
  const [state, key] = [sha('sha512', u32(0), sha('sha512', salt, wide('pässword'))), Buffer.alloc(32, 9)];
  const sealed = (block, data) =>
    encrypt(sha('sha512', state, Buffer.from(block, 'hex')), salt, data).toString('base64');
  const cipher = `cipherAlgorithm="AES" cipherChaining="ChainingModeCBC" hashAlgorithm="SHA512" keyBits="256" saltValue="${salt.toString('base64')}"`;
  const info = `<encryption><keyData ${cipher}/><p:encryptedKey ${cipher} spinCount="1" encryptedVerifierHashInput="${sealed('fea7d2763b4b9e79', salt)}"
    encryptedVerifierHashValue="${sealed('d7aa0f6d3061344e', sha('sha512', salt))}" encryptedKeyValue="${sealed('146e0be7abacd0d6', key)}"/></encryption>`;
  return compound({
    EncryptionInfo: Buffer.concat([u16(4, 4, 64, 0), Buffer.from(info)]),
    EncryptedPackage: Buffer.concat([u32(plain.length, 0), encrypt(key, sha('sha512', salt, u32(0)), plain)]),
  });
}

function lockedOdt() {
  const parts = openDocumentParts('text', '<text:p>Secret 42</text:p>');
  const packed = deflateRawSync(parts['content.xml']);
  const cipher = createCipheriv(
    'aes-256-cbc',
    pbkdf2Sync(sha('sha256', Buffer.from('pässword')), salt, 2, 32, 'sha1'),
    salt,
  );
  const manifest = `<manifest><file-entry full-path="content.xml"><encryption-data checksum-type="#sha256-1k" checksum="${sha('sha256', packed).toString('base64')}">
    <algorithm algorithm-name="#aes256-cbc" initialisation-vector="${salt.toString('base64')}"/><start-key-generation start-key-generation-name="#sha256"/>
    <key-derivation iteration-count="2" salt="${salt.toString('base64')}"/></encryption-data></file-entry></manifest>`;
  const content = Buffer.concat([cipher.update(packed), cipher.final()]);
  return zipSync(
    { mimetype: Buffer.from(parts.mimetype), 'content.xml': content, 'META-INF/manifest.xml': Buffer.from(manifest) },
    { level: 0 },
  );
}

async function lockedZip() {
  const writer = new ZipWriter(new Uint8ArrayWriter(), { password: 'pässword', useWebWorkers: false });
  await writer.add('a.txt', new TextReader('Secret 42'));
  return writer.close();
}

test.each([
  ['a.docx', lockedDocx],
  ['a.odt', lockedOdt],
  ['a.zip', lockedZip],
])('%s asks for its password, and opens with it', async (name, build) => {
  const bytes = await build();
  await expect(read(name, bytes)).rejects.toMatchObject({ code: 'needs-password' });
  await expect(read(name, bytes, 'other')).rejects.toMatchObject({ code: 'wrong-password' });
  expect(textOf(await read(name, bytes, 'pässword'))).toContain('Secret 42');
});

test("the older formats' cipher gives its published example", () => {
  expect(rc4(Buffer.from('Key'), Buffer.from('Plaintext')).toString('hex')).toBe('bbf316e8d940af0ad3');
});

function receipt(words) {
  const canvas = createCanvas(600, 120);
  const context = canvas.getContext('2d');
  context.fillStyle = 'white';
  context.fillRect(0, 0, 600, 120);
  Object.assign(context, { fillStyle: 'black', font: '40px sans-serif' }).fillText(words, 30, 70);
  return canvas;
}

test('a TIFF file is kept as a PDF, from which it can be read again', async () => {
  const parsed = await read('a.tif', buildTiff([toPicture(receipt('Receipt total 84.20'))]));
  expect(parsed).toMatchObject({ format: 'tiff', pages: [{ text: 'Receipt total 84.20' }] });
  expect(Buffer.from(parsed.original).toString('latin1', 0, 5)).toBe('%PDF-');
  expect(detectFormat('a.tif', parsed.original)).toBe('tiff');
}, 60_000);

test('a WebP picture is read, unless it is cut short', async () => {
  const bytes = receipt('Receipt total 84.20').toBuffer('image/webp');
  expect(textOf(await read('a.webp', bytes))).toBe('Receipt total 84.20');
  await expect(read('a.webp', bytes.subarray(0, -40))).rejects.toMatchObject({ code: 'broken-file' });
}, 60_000);

test.each([
  ['a.tif', buildTiff([{ width: 20_000, height: 20_000, pixels: Buffer.alloc(9) }]), 'too-large'],
  ['a.tif', buildTiff([{ width: 9, height: 9, pixels: Buffer.alloc(81) }]).subarray(0, -9), 'broken-file'],
  ['a.heic', '\0\0\0\x10ftypheic\0\0\0\0', 'broken-file'],
  ['a.xls', SAMPLES.xls.subarray(0, 1200), 'broken-file'],
  [
    'a.ods',
    zip(
      openDocumentParts(
        'spreadsheet',
        '<table><table-row number-rows-repeated="999999999"><table-cell><p>x</p></table-cell></table-row></table>',
      ),
    ),
    'too-large',
  ],
])('bad file %#, %s, is refused with its reason', async (name, content, code) => {
  await expect(read(name, content)).rejects.toMatchObject({ code });
});
