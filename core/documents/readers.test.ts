import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CarrelError } from '../base/errors.ts';
import { parseDocument } from '../library/parse.ts';
import { compound } from './legacy/testing.ts';
import { buildPdf } from './pdf/small-pdf-testing.ts';
import { buildDocx, buildEmail, buildXlsx, links, zip } from './testing.ts';

const read = (name, content) => parseDocument({ name, bytes: Buffer.from(content) });
const run = (text) => `<w:r><w:t>${text}</w:t></w:r>`;
const p = (text, settings = '', more = '') => `<w:p><w:pPr>${settings}</w:pPr>${run(text)}${more}</w:p>`;
const item = (text, depth) => p(text, `<w:numPr><w:ilvl w:val="${depth}"/><w:numId w:val="1"/></w:numPr>`);
const tc = (text, settings = '') => `<w:tc><w:tcPr>${settings}</w:tcPr>${p(text)}</w:tc>`;
const box = `<w:txbxContent>${p('Boxed')}</w:txbxContent>`;
const shape = (text, role) => `<p:sp><p:nvSpPr><p:nvPr>${role}</p:nvPr></p:nvSpPr><a:p><a:t>${text}</a:t></a:p></p:sp>`;
const point = (value) => `<c:pt idx="0"><c:v>${value}</c:v></c:pt>`;
const TABLE = 'Town | Tea\nYork | 1\nYork | 2';
const book = (more = {}) =>
  zip({
    'META-INF/container.xml': '<container><rootfile full-path="b/c.opf"/></container>',
    'b/c.opf': `<package><dc:title>Tides</dc:title><item id="2" href="z.xhtml"/><item id="1" href="a%20b.xhtml"/>
      <itemref idref="1"/><itemref idref="2"/></package>`,
    'b/z.xhtml': '<html><head><title/><script/></head><body><p>Flow</p></body></html>',
    'b/a b.xhtml': '<html><body><h1>Ebb</h1></body></html>',
    ...more,
  });

const FILES = {
  docx: buildDocx(
    `${p('Terms', '<w:pStyle w:val="Titre1"/>')}${item('Rent', 0)}${item('Monthly', 1)}${item('Pets', 0)}
    ${p('See', '', `<w:del>${run('gone')}</w:del><w:footnoteReference w:id="2"/>${box}<mc:Fallback>${box}</mc:Fallback>`)}
    <w:tbl><w:tr>${tc('Town')}${tc('Tea')}</w:tr><w:tr>${tc('York', '<w:vMerge w:val="restart"/>')}${tc(1)}</w:tr>
    <w:tr>${tc('', '<w:vMerge/>')}${tc(2)}</w:tr></w:tbl>`,
    {
      styles: '<w:style w:styleId="Titre1"><w:name w:val="heading 1"/></w:style>',
      footnotes: `<w:footnote w:id="2">${p('A note.')}</w:footnote>`,
      numbering: `<w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0"><w:lvlText w:val="%1."/></w:lvl>
        <w:lvl w:ilvl="1"><w:numFmt w:val="lowerRoman"/><w:lvlText w:val="%1(%2)"/></w:lvl></w:abstractNum>
        <w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>`,
    },
  ),
  pptx: zip({
    'ppt/presentation.xml': '<p><sldIdLst><sldId id="1" r:id="b.xml"/><sldId id="2" r:id="a.xml"/></sldIdLst></p>',
    'ppt/_rels/presentation.xml.rels': links(['slide', 'a.xml'], ['slide', 'b.xml']),
    'ppt/b.xml': `<sld>${shape('Point', '<p:ph/>')}${shape('Plan', '<p:ph type="title"/>')}</sld>`,
    'ppt/a.xml': '<sld><a:graphicData><c:chart r:id="c.xml"/></a:graphicData></sld>',
    'ppt/_rels/a.xml.rels': links(['chart', 'c.xml'], ['notesSlide', 'n.xml']),
    'ppt/n.xml': `<notes>${shape('Smile', '<p:ph type="body"/>')}${shape('2', '<p:ph type="sldNum"/>')}</notes>`,
    'ppt/c.xml': `<c><title><a:t>Sales</a:t></title><ser><tx>${point('Tea')}</tx><cat>${point('May')}</cat><val>${point(4)}</val></ser></c>`,
  }),
  xlsx: buildXlsx(
    [
      `<sheetData><row><c r="B1" t="s"><v>0</v></c><c s="1"><v>43904</v></c><c s="2"><v>0.125</v></c></row>
      <row><c r="C2"><v>123456789012345</v></c><c t="b"><v>1</v></c></row></sheetData><mergeCell ref="B1:B2"/>`,
      '<sheetData><row><c><v>0.30000000000000004</v></c><c><f>A1*2</f></c></row></sheetData>',
    ],
    {
      strings: '<si><r><t>東</t></r><r><t>京</t></r><rPh><t>トウキョウ</t></rPh></si>',
      styles: `<numFmts><numFmt numFmtId="164" formatCode="0.0%"/></numFmts>
        <cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs>`,
      settings: '<workbookPr date1904="1"/>',
    },
  ),
  odt: zip({
    'content.xml': `<d><body><text><h>Terms</h><list><list-item><p>Rent<s/>due<note><note-citation>1</note-citation>
      <note-body><p>A note.</p></note-body></note></p></list-item></list><table><table-row><table-cell><p>Town</p>
      </table-cell><table-cell><p>Tea</p></table-cell></table-row><table-row><table-cell t:number-rows-spanned="2">
      <p>York</p></table-cell><table-cell><p>1</p></table-cell></table-row><table-row><covered-table-cell/>
      <table-cell><p>2</p></table-cell></table-row></table></text></body></d>`,
  }),
  epub: book(),
  rtf: `{\\rtf1\\ansi{\\fonttbl{\\f1\\fcharset128 Mincho;}}{\\*\\generator X;}\\outlinelevel0 Terms\\par\\pard
Caf\\'e9 \\u8364? {\\f1\\'93\\'8c}{\\footnote A note.}\\par\\trowd\\intbl Town\\cell Tea\\cell\\row York\\cell 1\\cell\\row
\\trowd\\clvmrg\\cellx1\\cellx2\\cell 2\\cell\\row}`,
  html: `<title>T</title><script>no()</script><nav>Home</nav><h1>Terms</h1><ol start=3><li>Rent<ul><li>m<sup>2</sup></ul></ol>
    <table><tr><th><font>Town<th>Tea<tr><td rowspan=2>York<td>1<tr><td>2</table><pre> a\n  b</pre>`,
  eml: buildEmail('Tea', 'See below.', {
    'b.eml': buildEmail('Re', 'Inner', { 'c.csv': 'a;b\n1;2' }),
    'd.zip': zip({ a: 'a' }),
  }),
  json: '{"id": 12345678901234567890, "people": [{"name": "Ann", "tags": ["a", "b"]}, {"name": "Bo"}]}',
  csv: 'name,said\n"Weird" Al,"a, ""b""\nc"\nBo,x | y',
  py: 'def tea():\n    return 1\n',
};

test.each([
  ['docx', [`Terms\n\n1. Rent\n  1(i) Monthly\n2. Pets\n\nSee[1]\n\n[1] A note.\n\nBoxed\n\n${TABLE}`]],
  ['pptx', ['Plan\n\n• Point', 'Sales\n\n | Tea\nMay | 4\n\nNotes: Smile']],
  ['xlsx', ['Sheet1\n\n東京 | 2024-03-15 | 12.5%\n東京 | 123456789012345 | TRUE', 'Sheet2\n\n0.3 | =A1*2']],
  ['odt', [`Terms\n\n• Rent due[1]\n\n[1] A note.\n\n${TABLE}`]],
  ['epub', ['Ebb', 'Flow']],
  ['rtf', [`Terms\n\nCafé € 東[1]\n\n[1] A note.\n\n${TABLE}`]],
  ['html', [`Terms\n\n3. Rent\n  • m²\n\n${TABLE}\n\n a\n  b`]],
  ['json', ['id: 12345678901234567890\n\npeople.name: Ann\npeople.tags: a, b\n\npeople.name: Bo']],
  ['csv', ['name | said\n"Weird" Al | a, "b" c\nBo | x \\| y']],
  ['py', ['def tea():\n    return 1']],
])('%s is read with its structure', async (extension, texts) => {
  const { pages } = await read(`a.${extension}`, FILES[extension]);
  expect(pages.map(({ text }) => text)).toEqual(texts);
  if (!texts[0].includes(TABLE)) return;
  const [{ text, headings, tables }] = pages;
  expect(headings).toMatchObject([{ title: 'Terms', start: 0, end: 5 }]);
  expect(tables.map(({ start, headerEnd }) => text.slice(start, headerEnd))).toEqual(['Town | Tea']);
});

test('attachments follow their message, and one that fails is named', async () => {
  const { pages, notes, chunks } = await read('a.eml', FILES.eml);
  expect(pages[0].text).toBe('From: Ann <ann@example.com>\nSubject: Tea\nAttachments: b.eml, d.zip\n\nSee below.');
  expect(chunks.at(-1)).toMatchObject({ page: 3, heading: 'Tea › b.eml', text: 'Attachment: c.csv\n\na | b\n1 | 2' });
  expect(notes).toEqual([expect.stringMatching(/d\.zip: Not read.*holds no document/)]);
  let nested = buildEmail('0', 'Core');
  for (let depth = 0; depth < 11; depth++) nested = buildEmail('Fwd', 'On', { 'm.eml': nested });
  expect((await read('a.eml', nested)).notes).toEqual([expect.stringContaining('limit of 10')]);
});

test.each(['docx', 'pptx', 'xlsx', 'odt', 'epub', 'rtf', 'eml'])(
  '%s is known under a wrong name',
  async (extension) => {
    const { pages, notes } = await read('a.pdf', FILES[extension]);
    expect(pages).toEqual((await read(`a.${extension}`, FILES[extension])).pages);
    expect(notes[0]).toContain('named .pdf');
  },
);

test('a PDF is known under a wrong name, and as an attachment', async () => {
  const pdf = await buildPdf(['High tide']);
  expect(await read('a.txt', pdf)).toMatchObject({ format: 'pdf', pages: [{ text: 'High tide' }] });
  expect((await read('a.eml', buildEmail('A', 'B', { 'c.pdf': pdf }))).pages[1].text).toContain('High tide');
});

const inflated = Buffer.from(zip({ 'word/document.xml': randomBytes(600_000) }));
inflated.writeUInt32LE(550_000_000, inflated.indexOf('PK\x01\x02') + 24);

test.each([
  ['a.docx', '', 'empty-file'],
  ['a.docx', FILES.docx.subarray(0, 400), 'broken-file'],
  ['a.docx', zip({ 'word/document.xml': '<w:document><w:body><w:p>' }), 'broken-file'],
  ['a.docx', 'Access denied', 'broken-file'],
  ['a.docx', buildDocx(p('')), 'no-text'],
  ['a.xlsx', compound({ EncryptedPackage: Buffer.alloc(16) }), 'locked-file'],
  ['a.odt', zip({ 'content.xml': 'x', 'META-INF/manifest.xml': '<m><encryption-data/></m>' }), 'locked-file'],
  ['a.epub', book({ 'META-INF/encryption.xml': '<e><CipherReference URI="b/z.xhtml"/></e>' }), 'locked-file'],
  ['a.doc', compound({ VisioDocument: Buffer.alloc(16) }), 'unsupported-format'],
  ['a.docx', inflated, 'too-large'],
  ['a.html', '<div>'.repeat(600), 'too-deep'],
  ['a.json', '['.repeat(600), 'too-deep'],
  ['a.rtf', `{\\rtf1${'{'.repeat(600)}`, 'too-deep'],
])('bad file %#, %s, is refused with its reason', async (name, content, code) => {
  await expect(read(name, content)).rejects.toMatchObject({ code });
});

test.each(['rtf', 'eml', 'json'])('a truncated %s file is read as far as it goes, and says so', async (extension) => {
  const { notes } = await read(`a.${extension}`, FILES[extension].slice(0, -12));
  expect(notes[0]).toContain('cut off');
});

test('a file spoilt anywhere is read into exact slices, or refused with a reason', async () => {
  const spoilt = fc.tuple(
    fc.constantFrom(...Object.keys(FILES)),
    fc.nat(),
    fc.nat(40),
    fc.uint8Array({ maxLength: 3 }),
  );
  const property = fc.asyncProperty(spoilt, async ([extension, place, length, noise]) => {
    const bytes = Buffer.from(FILES[extension]);
    const at = place % bytes.length;
    const content = Buffer.concat([bytes.subarray(0, at), noise, bytes.subarray(at + length)]);
    const result = await read(`a.${extension}`, content).catch((error) => error);
    if (result instanceof Error) return void expect(result).toBeInstanceOf(CarrelError);
    for (const { page, start, end, text } of result.chunks)
      expect(result.pages[page - 1].text.slice(start, end)).toBe(text);
  });
  await fc.assert(property, { seed: 1, numRuns: 400 });
});
