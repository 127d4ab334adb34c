// A small file of each format, for the tests of what it reads as and for those that spoil it.
import { biff, buildPpt, buildXls, compound, docStreams, msgStreams, u16, u32, wide } from './legacy/testing.ts';
import { buildEmail, zip } from './testing.ts';

const [RAISED, DELETED, HIDDEN, STRUCK, SYMBOL] = ['482a01', '000801', '3c0801', '370801', '4f4a0000'];
const [LISTED, IN_TABLE, ROW_END] = ['0b460100', '162401', '162401172401'];
const STYLES =
  '<office:automatic-styles><style:style style:name="up"><style:text-properties style:text-position="super 58%"/></style:style></office:automatic-styles>';

export function openDocumentParts(kind: string, body: string): Record<string, string> {
  return {
    mimetype: `application/vnd.oasis.opendocument.${kind}`,
    'content.xml': `<office:document-content>${STYLES}<office:body><office:${kind}>${body}</office:${kind}></office:body></office:document-content>`,
  };
}

const cell = (text: string, settings = ''): string =>
  `<table:table-cell ${settings}><text:p>${text}</text:p></table:table-cell>`;
const row = (cells: string, settings = ''): string => `<table:table-row ${settings}>${cells}</table:table-row>`;
const frame = (x: number, y: number, text: string, settings = ''): string =>
  `<draw:frame svg:x="${x}cm" svg:y="${y}cm" svg:width="5cm" svg:height="1cm" ${settings}><draw:text-box><text:p>${text}</text:p></draw:text-box></draw:frame>`;
const label = (line: number, column: number, text: string): Buffer =>
  biff(0x204, u16(line, column, 0, text.length), Buffer.of(1), wide(text));
const POWER = '10<text:span text:style-name="up">4</text:span>';
const SEPARATOR = 'From ann@example.com Mon Jun  1 10:00:00 2009\n';

export const SAMPLES: Record<string, Uint8Array | string> = {
  doc: compound(
    docStreams([
      ['Take 10'],
      ['4', RAISED],
      [' or 50 '],
      ['m', SYMBOL],
      ['g for '],
      ['500', STRUCK],
      ['400'],
      [' and 9', HIDDEN],
      ['\r'],
      ['Gone\r', DELETED, LISTED],
      ['\x13HYPERLINK "https://example.com/a"\x14Terms\x15\r', '', LISTED],
      ['Town\x07Tea\x07', '', IN_TABLE],
      ['\x07', '', ROW_END],
      ['York\x0712\x07', '', IN_TABLE],
      ['\x07', '', ROW_END],
    ]),
  ),
  xls: buildXls(
    [
      label(0, 0, 'Item'),
      label(0, 1, 'Cost'),
      biff(0xfd, u16(1, 0, 0), u32(0)),
      biff(0x203, u16(1, 1, 1), Buffer.from(Float64Array.of(1234.5).buffer)),
      biff(0x27e, u16(2, 1, 1), u32((-705 << 2) | 3)),
      biff(0xe5, u16(1, 1, 2, 0, 0)),
    ],
    '#,##0.00',
    // The text goes on in a second record, with wider characters.
    [
      biff(0xfc, u32(1, 1), u16(6), Buffer.of(8), u16(1), Buffer.from('R1')),
      biff(0x3c, Buffer.of(1), wide('0 Ω2'), u16(5, 1)),
    ],
  ),
  ppt: buildPpt([
    [300, 0, 'Rejected'],
    [0, 30, 'Roof, 10', '4'],
    [0, 0, 'Approved'],
    [300, 30, 'Depot'],
  ]),
  msg: compound({
    ...msgStreams({ '0037001F': 'Fence', '0C1A001F': 'Zoë', '1000001F': 'See the quote.' }),
    ...msgStreams(
      { '3707001F': 'quote.txt', '37010102': Buffer.from('1,340 dollars') },
      '__attach_version1.0_#00000000/',
    ),
  }),
  ods: zip(
    openDocumentParts(
      'spreadsheet',
      `<table:table table:name="Costs">${[
        row(cell('Item') + cell('Low') + cell('High')),
        row(
          cell('Tea', 'table:number-rows-spanned="2"') +
            cell('2.50 €', 'office:value="2.5" table:number-columns-repeated="2"'),
        ),
        row(`<table:covered-table-cell/>${cell(POWER)}${cell('###', 'office:value="123456"')}`),
        row('<table:table-cell table:number-columns-repeated="16384"/>', 'table:number-rows-repeated="1048000"'),
      ].join('')}</table:table>`,
    ),
  ),
  odp: zip(
    openDocumentParts(
      'presentation',
      `<draw:page>${frame(12, 3, 'Rejected')}${frame(1, 4, POWER)}${frame(1, 3, 'Approved')}${frame(1, 1, 'Votes', 'presentation:class="title"')}` +
        `${frame(1, 9, 'Click here', 'presentation:placeholder="true"')}<presentation:notes>${frame(0, 0, 'Be brief')}</presentation:notes></draw:page>`,
    ),
  ),
  mbox: `${SEPARATOR}Subject: One\n\n>From here.\n\nFrom 9:30 on.\n\n${SEPARATOR}${buildEmail('Two', 'Hello', { 'a.txt': 'Read 20871' })}`,
  zip: zip({
    'word/b.txt': 'Tides',
    '__MACOSX/._b.txt': 'x',
    'a.zip': zip({ 'c.md': '# Moon' }),
    'd.exe': 'x',
    'e.docx': 'x',
  }),
  ipynb: JSON.stringify({
    cells: [
      { cell_type: 'markdown', source: ['# Yield\n', 'By field ![](data:image/png;base64,AAAA)'] },
      { cell_type: 'code', source: 'mean(x)', outputs: [{ data: { 'text/plain': ['4.25'], 'image/png': 'AAAA' } }] },
    ],
  }),
  srt: '1\r\n00:00:01,000 --> 00:00:02,000\r\n<i>It cost</i>\r\n\r\n2\r\n00:00:02,000 --> 00:00:03,000\r\n1907\r\n\r\n3\r\n01:00:00,000 --> 01:00:03,000\r\n3 < 4\r\n',
  vtt: 'WEBVTT\n\nNOTE unseen\n\nfirst\n00:01.000 --> 00:02.000\n<v Rhea>Tea &amp; cake\n\n00:02.000 --> 00:03.000\n<v Sam>No\n',
  ass: '[Script Info]\n[Events]\nDialogue: 0,0:01:02.00,0:01:03.00,Default,Ann,0,0,0,,{\\i1}Yes,\\Nat 9\n',
  ics:
    'BEGIN:VCALENDAR\r\nBEGIN:VEVENT\r\nSUMMARY:Fair\\, no\r\n rth\r\nDTSTART;VALUE=DATE:20260301\r\nDTEND;VALUE=DATE:20260303\r\n' +
    'RRULE:FREQ=MONTHLY;BYDAY=1SU;COUNT=3\r\nBEGIN:VALARM\r\nDESCRIPTION:Ring\r\nEND:VALARM\r\nEND:VEVENT\r\nEND:VCALENDAR\r\n',
};
