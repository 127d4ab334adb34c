import { expect, test } from 'vitest';
import { readSource } from './read.ts';
import { buildDocx, buildEpub, buildOdt, buildPptx, buildXlsx, links, zip } from './testing.ts';

const parse = (extension, content) => readSource({ name: `a.${extension}`, bytes: Buffer.from(content) }, () => {});
const read = async (extension, content) => (await parse(extension, content)).pages.map(({ text }) => text).join('\f');
const r = (text, look = '') => `<w:r><w:rPr>${look}</w:rPr><w:t>${text}</w:t></w:r>`;
const p = (runs, settings = '') => `<w:p><w:pPr>${settings}</w:pPr>${runs}</w:p>`;
const mark = (stage, inner = '') => `<w:r><w:fldChar w:fldCharType="${stage}">${inner}</w:fldChar></w:r>`;
const control = (data) => mark('begin', `<w:ffData>${data}</w:ffData>`) + mark('end');
const m = (text) => `<m:r><m:t>${text}</m:t></m:r>`;
const clause = (runs, more = '') => p(runs, `<w:numPr><w:numId w:val="1"/></w:numPr>${more}`);
const WORD_PARTS = {
  styles: `<w:style w:styleId="Aside"><w:rPr><w:vanish/></w:rPr></w:style><w:style w:styleId="Tip"><w:basedOn w:val="Aside"/></w:style>`,
  numbering: `<w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0"><w:lvlText w:val="%1."/></w:lvl></w:abstractNum>
    <w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>`,
};

test.each([
  [p(`${r('5 ')}<w:r><w:sym w:font="Symbol" w:char="F057"/><w:sym w:font="Wingdings" w:char="F0FC"/></w:r>`), '5 Ω✓'],
  [p(r('7', '<w:strike/>') + r('0', '<w:dstrike/>') + r('65', '<w:strike w:val="0"/>')), '[struck out: 70] 65'],
  [p(r('1') + r('st', '<w:vertAlign w:val="superscript"/>')), '1st'],
  [p(r('A') + r('B', '<w:rStyle w:val="Tip"/>') + r('C', '<w:rStyle w:val="Tip"/><w:vanish w:val="0"/>')), 'AC'],
  [
    p(`${r('Name:')}<w:sdt><w:sdtPr><w:showingPlcHdr/></w:sdtPr><w:sdtContent>${r('Click')}</w:sdtContent></w:sdt>`),
    'Name:',
  ],
  [
    clause(r('Rent')) + clause(`<w:del>${r('Pets')}</w:del>`, '<w:rPr><w:del/></w:rPr>') + clause(r('Keys')),
    '1. Rent\n2. Keys',
  ],
  [p(r('T'), '<w:framePr w:dropCap="margin"/>') + p(r('ulips')), 'Tulips'],
  [p(control('<w:checkBox><w:default w:val="1"/></w:checkBox>') + control('<w:checkBox/>')), '☒☐'],
  [
    p(control('<w:ddList><w:result w:val="1"/><w:listEntry w:val="Tea"/><w:listEntry w:val="Milk"/></w:ddList>')),
    'Milk',
  ],
  [
    p(
      `${mark('begin')}<w:r><w:instrText>HYPERLINK "https://a.example/b"</w:instrText></w:r>${mark('separate')}${r('Form')}${mark('end')}`,
    ),
    'Form (https://a.example/b)',
  ],
  [p(`<m:oMath>${m(2)}<m:f><m:num>${m(1)}</m:num><m:den>${m('2x')}</m:den></m:f></m:oMath>`), '2 1/(2x)'],
  [p(`<m:oMath><m:rad><m:deg>${m(3)}</m:deg><m:e>${m('a+b')}</m:e></m:rad></m:oMath>`), '³√(a+b)'],
  [
    p(
      `<m:oMath><m:nary><m:sub>${m(0)}</m:sub><m:sup>${m('n')}</m:sup><m:e><m:d><m:e>${m('x-1')}</m:e></m:d></m:e></m:nary></m:oMath>`,
    ),
    '∫₀^n (x-1)',
  ],
])('DOCX %#', async (body, text) => {
  expect(await read('docx', buildDocx(body, WORD_PARTS))).toBe(text);
});

test.each([
  '<html><p>Café 41</p></html>',
  "{\\rtf1 Caf\\'e9 41}",
  'Café 41',
  'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\nContent-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n<p>Caf=C3=A9 4=\n1</p>\n--b--',
  buildDocx(p(r('Café 41'))),
])('a body that a web app exported is read, %#', async (chunk) => {
  const file = zip({
    'word/document.xml': '<w:document><w:body><w:altChunk r:id="chunk.dat"/></w:body></w:document>',
    'word/_rels/document.xml.rels': links(['aFChunk', 'chunk.dat']),
    'word/chunk.dat': chunk,
  });
  expect(await parse('docx', file)).toMatchObject({ pages: [{ text: 'Café 41' }], notes: [] });
});

test.each([
  [String.raw`A{\v B}{\strike 5}4`, 'A[struck out: 5] 4'],
  [String.raw`{\pard\dropcapli3 T\par}\pard ulips`, 'Tulips'],
  [String.raw`{\field{\*\fldinst{HYPERLINK "https://a.example"}}{\fldrslt{Form}}}.`, 'Form (https://a.example).'],
  [String.raw`5 {\field{\*\fldinst SYMBOL 109 \\f "Symbol" \\s 12}{\fldrslt m}}g`, '5 µg'],
  [String.raw`{\field{\*\fldinst FORMCHECKBOX {\*\formfield{\fftype1\ffres1{\*\ffname A}}}}{\fldrslt}} Tea`, '☒ Tea'],
  [String.raw`{\field{\*\fldinst FORMDROPDOWN {\*\formfield{\ffres1{\*\ffl Tea}{\*\ffl Milk}}}}{\fldrslt}}`, 'Milk'],
  [String.raw`{\mmath{\*\moMath{\mf{\mnum{\mr 3}}{\mden{\mr 8}}}}{\mmathPict{\pict 00}}}`, '3/8'],
  [String.raw`450{\super\chftn{\footnote Net.}}`, '450[1]\n\n[1] Net.'],
])('RTF %#', async (body, text) => {
  expect(await read('rtf', `{\\rtf1 ${body}}`)).toBe(text);
});

test.each([
  [
    '<p>A<span style-name="H">B</span><placeholder>Name</placeholder></p><section display="none"><p>C</p></section>',
    'A',
  ],
  ['<p><a href="mailto:una@example.org">Una</a></p>', 'Una (una@example.org)'],
  [
    '<forms><form><checkbox id="c" current-state="checked" label="Tea"/></form></forms><p><control control="c"/></p>',
    '☒ Tea',
  ],
  ['<p><frame><object><math><msqrt><mn>2</mn></msqrt></math></object></frame></p>', '√2'],
  ['<list style-name="L"><list-item><p><change/></p></list-item><list-item><p>Keys</p></list-item></list>', '1 Keys'],
])('ODT %#', async (body, text) => {
  const styles = `<style name="H"><text-properties display="none"/></style>
    <list-style name="L"><list-level-style-number level="1"/></list-style>`;
  expect(await read('odt', buildOdt(body, styles))).toBe(text);
});

test.each([
  ['<style>.a > b{margin-left:1em}</style><p class="a">Bay 3<b>12</b></p><p>1<b>2</b></p>', 'Bay 3 12\n\n12'],
  ['<p style="display:grid"><i>3</i><i>4</i></p><p class="d-flex"><i>5</i><i>6</i></p>', '3 4\n\n5 6'],
  ['<style>span{display:block}</style><p><span>3</span><br><span>4</span></p>', '3\n4'],
  ['<style>.x{display:none}@media print{p{display:none}}</style><p>A<span class=x>B</span><i hidden>C</i></p>', 'A'],
  ['<style>.x{display:none}@media (min-width:9px){.x{display:block}}</style><p class=x>A</p>', 'A'],
  ['<ol><li hidden>A<li>B</ol><table><tr style="display:none"><td>C<td>D</table>', '1. B'],
  ['<p><span style="float:left">T</span>ulips</p><div style="float:left">R</div><p>oses</p>', 'Tulips\n\nRoses'],
  ['<input type=checkbox checked>Tea<input placeholder=Name><select><option>S<option selected>L</select>', '☒ Tea L'],
  [
    '<a href="https://a.example/b">Form</a> <a href="https://a.example/">a.example</a> <a href="#c">Up</a>',
    'Form (https://a.example/b) a.example Up',
  ],
  ['2<math><mfrac><mn>1</mn><mn>4</mn></mfrac><mo>+</mo><msup><mn>10</mn><mn>3</mn></msup></math>', '2 1/4+10³'],
  [`${'<span>'.repeat(5000)}A${'</span>'.repeat(5000)}`, 'A'],
])('HTML %#', async (html, text) => {
  expect(await read('html', html)).toBe(text);
});

test("a book's own style sheet counts", async () => {
  const page = '<link rel="stylesheet" href="a.css"/><p>10<span class="up">4</span></p>';
  expect(await read('epub', buildEpub(page, { 'a.css': '.up{vertical-align:super}' }))).toBe('10⁴');
});

test.each([
  ['md', 'Kiln ![Plan](data:image/png;base64,iVBORw0KGgo=) hot', 'Kiln ![Plan](data:image/png) hot'],
  ['md', '[a]: data:image/png;base64,iVBORw0KGgo\nNext', '[a]: data:image/png\nNext'],
  ['md', '![](data:image/gif;base64,R0lG\nODlh) hot', '![](data:image/gif) hot'],
  ['csv', 'Name,Photo\nUna,"data:image/jpeg;base64,/9j/4AAQ"', 'Name | Photo\nUna | data:image/jpeg'],
])('a picture spelt out in %s is no text', async (extension, content, text) => {
  expect(await read(extension, content)).toBe(text);
});

const box = (text, x, y, width = 90, more = '') =>
  `<sp><nvSpPr><cNvPr ${more}/></nvSpPr><spPr><xfrm><off x="${x}" y="${y}"/><ext cx="${width}" cy="10"/></xfrm></spPr><p><r><t>${text}</t></r></p></sp>`;

test.each([
  [[box('Kept', 0, 0), box('The old oak tree', 0, 20), box('Sold', 0, 40), box('The north depot', 0, 60)]],
  [
    [
      box('Votes', 0, 0, 200),
      box('Kept', 0, 20),
      box('The old oak tree', 0, 40),
      box('Sold', 100, 20),
      box('The north depot', 100, 40),
    ],
  ],
  [[box('Rent', 0, 0), box('900', 100, 0), box('Power', 0, 20), box('120', 100, 20)]],
])('a slide is read by place, however it was made, %#', async (shapes) => {
  const text = shapes.map((shape) => /<t>(.*)<\/t>/.exec(shape)[1]).join('\n\n');
  const made = [...shapes.toReversed(), box('Draft', 0, 90, 90, 'hidden="1"')];
  expect(await read('pptx', buildPptx(made.join('')))).toBe(text);
});

test('a placeholder stands where its layout puts it, and comments follow the slide', async () => {
  const held = '<nvSpPr><nvPr><ph idx="1"/></nvPr></nvSpPr>';
  const file = buildPptx(`<sp>${held}<p><r><t>Oak</t></r></p></sp>${box('Kept', 0, 0)}`, {
    slideLayout: `<l><sp>${held}<spPr><xfrm><off x="0" y="20"/><ext cx="90" cy="10"/></xfrm></spPr></sp></l>`,
    comments:
      '<l><cm><text>Why?</text></cm><cm><replyLst><reply><txBody><p><r><t>No</t></r></p></txBody></reply></replyLst></cm></l>',
  });
  expect(await read('pptx', file)).toBe('Kept\n\n• Oak\n\nComment by a reader: Why?\n\nComment by a reader: No');
});

test('a formula that was never calculated does not read 0', async () => {
  const sheet = '<sheetData><row><c><v>0</v></c><c><f>A1+2</f><v>0</v></c></row></sheetData>';
  const pending = await parse('xlsx', buildXlsx([sheet], { settings: '<calcPr fullCalcOnLoad="1"/>' }));
  expect(pending).toMatchObject({
    pages: [{ text: 'Sheet1\n\n0 | =A1+2' }],
    notes: [expect.stringContaining('without')],
  });
  expect(await read('xlsx', buildXlsx([sheet]))).toBe('Sheet1\n\n0 | 0');
});

test("a sheet's links and threads are read, without the notice for older programs", async () => {
  const notice = '[Threaded comment]\n\nLearn more: https://go.microsoft.com/fwlink/?linkid=870924\n\nComment:\n ';
  const file = zip({
    'xl/workbook.xml': '<w><sheets><sheet name="S" r:id="s.xml"/></sheets></w>',
    'xl/_rels/workbook.xml.rels': links(['worksheet', 's.xml']),
    'xl/s.xml':
      '<w><sheetData><row><c r="A1" t="str"><v>Form</v></c></row></sheetData><hyperlink ref="A1" r:id="https://a.example"/></w>',
    'xl/_rels/s.xml.rels': links(
      ['hyperlink', 'https://a.example'],
      ['comments', 'c.xml'],
      ['threadedComment', 't.xml'],
    ),
    'xl/c.xml': `<c><comment ref="A1"><t>${notice}Late</t></comment><comment ref="B1"><t>${notice}Paid</t></comment></c>`,
    'xl/t.xml': '<c><threadedComment ref="A1"><text>Late</text></threadedComment></c>',
  });
  expect(await read('xlsx', file)).toBe(
    'S\n\nForm (https://a.example)\n\nComment on B1: Paid\n\nComment on A1 by a reader: Late',
  );
});

test.each([
  ['Job,Who\nMow,Ann,soon\nDig,Bo', ['Job | Who']],
  ['Job,Who\nDig,Bo\nMow,Ann,4', ['Job | Who']],
  ['Job,,Who\nMow,soon,Ann\nDig,late,Bo', ['Job |  | Who']],
  ['Made by,Ann\nJob,Who,Hours\nMow,Bo,4', ['', 'Job | Who | Hours']],
  ['Made by,Ann\n\nJob,Who,When\nMow,Bo,soon', ['', 'Job | Who | When']],
  ['Fruit,Price,,Staff,Hours\nFig,3,,Ann,8\nYam,2,,Bo,6', ['Fruit | Price', 'Staff | Hours']],
  ['Job,Who,,Room,Use\nMow,Ann,,Hall,Chess\nDig,Bo', ['Job | Who', 'Room | Use']],
  ['Fruit,Unit,,May,June\nFig,kg,,3,8\nYam,box,,2,6', ['Fruit | Unit | May | June']],
])('the tables in %j have the headers %j', async (csv, headers) => {
  const [{ text, tables }] = (await parse('csv', csv)).pages;
  expect(tables.map(({ start, headerEnd }) => text.slice(start, headerEnd))).toEqual(headers);
});

test('a merged title is written once, and a merged heading over each of its columns', async () => {
  const html =
    '<table><tr><th colspan=3>Sales<tr><th rowspan=2>Item<th colspan=2>Spring<tr><th>April<th>May<tr><td>Fig<td>1<td>2</table>';
  expect(await read('html', html)).toBe('Sales\n\nItem | Spring | Spring\nItem | April | May\nFig | 1 | 2');
});
