import fc from 'fast-check';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { CarrelError } from '../base/errors.ts';
import { buildTiff } from './legacy/testing.ts';
import { tiffPages } from './media/tiff-pages.ts';
import { readSource } from './read.ts';
import { explainOverrun } from './refusals.ts';
import { openDocumentParts, SAMPLES } from './samples-testing.ts';
import { buildDocx, buildEmail, buildXlsx, links, zip } from './testing.ts';

const RUNS = 100;
const run = '<w:p><w:r><w:t>Tea</w:t></w:r></w:p>';
const FILES = {
  ...SAMPLES,
  docx: buildDocx(
    `${run}<w:tbl><w:tr><w:tc><w:tcPr><w:gridSpan w:val="2"/></w:tcPr>${run}</w:tc><w:tc>${run}</w:tc></w:tr></w:tbl>`,
  ),
  xlsx: buildXlsx([
    '<sheetData><row r="1"><c r="A1"><v>12</v></c><c r="C1"><f>A1</f></c></row></sheetData><mergeCell ref="A1:B2"/>',
  ]),
  pptx: zip({
    'ppt/presentation.xml': '<p><sldIdLst><sldId r:id="s.xml"/></sldIdLst></p>',
    'ppt/_rels/presentation.xml.rels': links(['slide', 's.xml']),
    'ppt/s.xml': '<sld><sp><txBody><p><r><t>Tea</t></r></p></txBody></sp></sld>',
  }),
  odt: zip(
    openDocumentParts(
      'text',
      '<text:list><text:list-item text:start-value="3"><text:p>Tea</text:p></text:list-item></text:list>',
    ),
  ),
  epub: zip({
    'META-INF/container.xml': '<container><rootfile full-path="c.opf"/></container>',
    'c.opf':
      '<package><manifest><item id="a" href="a.xhtml" media-type="application/xhtml+xml"/></manifest><spine><itemref idref="a"/></spine></package>',
    'a.xhtml': '<html><body><p>Tea</p></body></html>',
  }),
  rtf: "{\\rtf1\\ansicpg1252{\\fonttbl{\\f0 Arial;}}Caf\\'e9 \\u8364?{\\super 4}\\par\\trowd\\cellx9 A\\cell B\\cell\\row}",
  html: '<html><h1>Tea</h1><ol start="3"><li>One</ol><table><tr><td colspan="2">A<td rowspan="2">1</table></html>',
  eml: buildEmail('Tea', 'Hello', { 'a.csv': 'a,b\n1,2' }),
  csv: 'Town;Tea\n"York; north";1,5\n',
  json: '{"a": [1, {"b": "\\u00e9"}], /* c */ "d": null}',
  md: '---\ntitle: Tea\n---\n# A\n\na | b\n--|--\n1 | 2\n```\nx\n```',
};

const EXTREMES = ['ffffffff', 'ffffff7f', '00000000', '01000000', 'ffff', '00', '393939393939393939', '2d31'];
const noise = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 2 }),
  fc.constantFrom(...EXTREMES).map((hex) => Buffer.from(hex, 'hex')),
);
const spoiling = fc.noBias(fc.tuple(fc.nat(), fc.array(fc.tuple(fc.nat(), noise), { minLength: 1, maxLength: 3 })));

/** Mostly beside a byte that says something, since binary formats are largely padding. */
function overwrite(content, changes) {
  const bytes = Buffer.from(content);
  const places = [...bytes.keys()].filter((at) => bytes[at] % 255 !== 0);
  for (const [place, value] of changes) Buffer.from(value).copy(bytes, places[place % places.length]);
  return bytes;
}

function spoil(content, [choice, changes]) {
  const bytes = Buffer.from(content);
  if (choice % 10 === 0) return bytes.subarray(0, changes[0][0] % bytes.length);
  if (choice % 10 < 3 || bytes.toString('latin1', 0, 2) !== 'PK') return overwrite(bytes, changes);
  // Spoiling packed bytes would seldom reach the reader behind them.
  const parts = unzipSync(bytes);
  const name = Object.keys(parts).at((choice >> 4) % Object.keys(parts).length);
  return zip({ ...parts, [name]: overwrite(parts[name], changes) });
}

const readers = Object.entries(FILES).map(([extension, content]) => [
  extension,
  content,
  (bytes) => readSource({ name: `a.${extension}`, bytes }, () => {}),
]);
const page = { width: 4, height: 4, pixels: Buffer.alloc(16, 9) };

test.each([...readers, ['tif', buildTiff([page, page]), async (bytes) => tiffPages(bytes)]])(
  'a spoilt .%s file is read, or refused with a reason',
  async (_, content, read) => {
    await read(Buffer.from(content));
    const property = fc.asyncProperty(spoiling, async (how) => {
      await read(spoil(content, how)).catch((error) =>
        expect(explainOverrun(error), error.stack).toBeInstanceOf(CarrelError),
      );
    });
    await fc.assert(property, { seed: 16, numRuns: RUNS, endOnFailure: true });
  },
  60_000,
);
