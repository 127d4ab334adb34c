import { zipSync } from 'fflate';

type Parts = Record<string, string | Uint8Array>;

export function zip(parts: Parts): Uint8Array {
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, part]) => [name, Buffer.from(part)])));
}

/** An Office part's relationships, from their types to their targets. Each id is its target. */
export function links(...targets: [type: string, target: string][]): string {
  const all = targets.map(([type, target]) => `<Relationship Id="${target}" Type="x/${type}" Target="${target}"/>`);
  return `<Relationships>${all.join('')}</Relationships>`;
}

/** `parts` are named for their type, such as `styles`. */
export function buildDocx(body: string, parts: Record<string, string> = {}): Uint8Array {
  const types = Object.keys(parts);
  return zip({
    'word/document.xml': `<w:document><w:body>${body}</w:body></w:document>`,
    'word/_rels/document.xml.rels': links(...types.map((type): [string, string] => [type, `${type}.xml`])),
    ...Object.fromEntries(types.map((type) => [`word/${type}.xml`, `<w:${type}>${parts[type]}</w:${type}>`])),
  });
}

export function buildXlsx(sheets: string[], { strings = '', styles = '', settings = '' } = {}): Uint8Array {
  const entries = sheets.map((_, index) => `<sheet name="Sheet${index + 1}" r:id="${index}.xml"/>`);
  return zip({
    'xl/workbook.xml': `<workbook>${settings}<sheets>${entries.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': links(
      ['sharedStrings', '/xl/strings.xml'],
      ['styles', 'styles.xml'],
      ...sheets.map((_, index): [string, string] => ['worksheet', `${index}.xml`]),
    ),
    'xl/strings.xml': `<sst>${strings}</sst>`,
    'xl/styles.xml': `<styleSheet>${styles}</styleSheet>`,
    ...Object.fromEntries(sheets.map((sheet, index) => [`xl/${index}.xml`, `<worksheet>${sheet}</worksheet>`])),
  });
}

export function buildEmail(subject: string, body: string, attachments: Parts = {}): string {
  const parts = Object.entries(attachments).map(
    ([name, content]) =>
      `--cut\nContent-Type: application/octet-stream\nContent-Disposition: attachment; filename="${name}"\n` +
      `Content-Transfer-Encoding: base64\n\n${Buffer.from(content).toString('base64')}\n`,
  );
  const head = `From: Ann <ann@example.com>\nSubject: ${subject}\nMIME-Version: 1.0\n`;
  return `${head}Content-Type: multipart/mixed; boundary=cut\n\n--cut\n\n${body}\n${parts.join('')}--cut--\n`;
}

/** One slide. `parts` are named for their type, such as `comments`. */
export function buildPptx(shapes: string, parts: Record<string, string> = {}): Uint8Array {
  const types = Object.keys(parts);
  return zip({
    'ppt/presentation.xml': '<p><sldIdLst><sldId id="1" r:id="slide.xml"/></sldIdLst></p>',
    'ppt/_rels/presentation.xml.rels': links(['slide', 'slide.xml']),
    'ppt/slide.xml': `<sld><cSld><spTree>${shapes}</spTree></cSld></sld>`,
    'ppt/_rels/slide.xml.rels': links(...types.map((type): [string, string] => [type, `${type}.xml`])),
    ...Object.fromEntries(Object.entries(parts).map(([type, part]) => [`ppt/${type}.xml`, part])),
  });
}

export function buildOdt(body: string, styles = ''): Uint8Array {
  return zip({
    'content.xml': `<d><automatic-styles>${styles}</automatic-styles><body><text>${body}</text></body></d>`,
  });
}

/** One section. */
export function buildEpub(section: string, parts: Parts = {}): Uint8Array {
  return zip({
    'META-INF/container.xml': '<container><rootfile full-path="book.opf"/></container>',
    'book.opf': '<package><item id="1" href="1.xhtml"/><itemref idref="1"/></package>',
    '1.xhtml': section,
    ...parts,
  });
}
