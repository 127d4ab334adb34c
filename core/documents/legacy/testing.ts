import CFB from 'cfb';

export function compound(streams: Record<string, Uint8Array>): Buffer {
  const file = CFB.utils.cfb_new();
  for (const [path, content] of Object.entries(streams)) CFB.utils.cfb_add(file, `/${path}`, Buffer.from(content));
  return Buffer.from(CFB.write(file, { type: 'buffer' }));
}

const join = (...parts: Uint8Array[]): Buffer => Buffer.concat(parts);
export const u16 = (...values: number[]): Buffer => Buffer.from(Uint16Array.from(values).buffer);
export const u32 = (...values: number[]): Buffer => Buffer.from(Uint32Array.from(values).buffer);
export const wide = (text: string): Buffer => Buffer.from(text, 'utf16le');

/** Each run has its text, its letters' settings and its paragraph's, in hexadecimal. The only font is Symbol. */
export function docStreams(runs: [text: string, letters?: string, paragraph?: string][]): Record<string, Buffer> {
  const text = wide(runs.map(([words]) => words).join(''));
  const edges = [2048];
  for (const [words] of runs) edges.push((edges.at(-1) ?? 0) + 2 * words.length);
  const page = (entryBytes: number, settings: Buffer[]): Buffer => {
    const bytes = join(u32(...edges), Buffer.alloc(512)).subarray(0, 512);
    bytes[511] = runs.length;
    let at = 510;
    for (const [index, list] of settings.entries()) {
      at = (at - list.length) & ~1;
      list.copy(bytes, at);
      bytes[4 * edges.length + entryBytes * index] = at / 2;
    }
    return bytes;
  };
  const letters = runs.map(([, hex = '']) => join(Buffer.of(hex.length / 2), Buffer.from(hex, 'hex')));
  const paragraphs = runs.map(([, , hex = '']) =>
    join(Buffer.of(Math.ceil((hex.length / 2 + 3) / 2)), u16(0), Buffer.from(hex, 'hex'), Buffer.of(0)),
  );
  const level = join(u32(1), Buffer.alloc(24), u16(2), wide('\0.'));
  const tables: [index: number, content: Buffer][] = [
    [12, u32(2048, 2048 + text.length, 2)],
    [13, u32(2048, 2048 + text.length, 3)],
    [15, join(u16(1, 0), Buffer.of(53), Buffer.alloc(39), wide('Symbol\0'))],
    [33, join(Buffer.of(2), u32(16, 0, text.length / 2), u16(0), u32(2048), u16(0))],
    [73, join(u16(1), u32(7), Buffer.alloc(22), u16(1), level)],
    [74, u32(1, 7, 0, 0, 0, 0)],
  ];
  const header = join(u16(0xa5ec, 0xc1), Buffer.alloc(1020));
  header.writeUInt32LE(text.length / 2, 76);
  // A lock's header has room at the start.
  let table: Buffer = Buffer.alloc(52);
  for (const [index, content] of tables) {
    u32(table.length, content.length).copy(header, 154 + 8 * index);
    table = join(table, content);
  }
  return { WordDocument: join(header, page(1, letters), page(13, paragraphs), text), '0Table': table };
}

export const biff = (type: number, ...parts: Uint8Array[]): Buffer => join(u16(type, join(...parts).length), ...parts);

/** Style 1 has the number format `pattern`, and font 1 is raised. `shared` are records of the workbook, such as its strings. */
export function buildXls(cells: Buffer[], pattern = 'General', shared: Buffer[] = []): Buffer {
  const start = biff(0x809, u16(0x600, 5));
  const font = (position: number): Buffer => biff(0x31, u16(0, 0, 0, 0, position, 0, 0), Buffer.of(1, 0, 65));
  const head = join(
    start,
    font(0),
    font(1),
    biff(0x41e, u16(164, pattern.length), Buffer.of(1), wide(pattern)),
    biff(0xe0, u16(0, 0)),
    biff(0xe0, u16(0, 164)),
    ...shared,
  );
  const sheet = (at: number): Buffer =>
    join(biff(0x85, u32(at), u16(0), Buffer.of(5, 0), Buffer.from('Costs')), biff(0x0a));
  return compound({ Workbook: join(head, sheet(head.length + sheet(0).length), start, ...cells, biff(0x0a)) });
}

const atom = (type: number, ...parts: Uint8Array[]): Buffer => join(u16(0, type), u32(join(...parts).length), ...parts);

/** One slide of boxes, each with plain text and then raised text. An earlier save of the slide is still in the file. */
export function buildPpt(boxes: [left: number, top: number, text: string, raised?: string][]): Buffer {
  const slide = (all: typeof boxes): Buffer => {
    const shapes = all.map(([left, top, text, raised = '']) => {
      const style = join(
        u32(text.length + raised.length + 1),
        u16(0),
        u32(0, text.length, 0, raised.length + 1, 0x80000),
        u16(30),
      );
      const words = atom(0xf00d, atom(3999, u32(4)), atom(4000, wide(text + raised)), atom(4001, style));
      return atom(0xf004, atom(0xf010, u16(top, left, left + 100, top + 20)), words);
    });
    return atom(1006, atom(1036, atom(0xf002, atom(0xf003, atom(0xf004), ...shapes))));
  };
  const document = atom(1000, atom(4080, atom(1011, u32(2, 0, 0, 256))));
  const saved = join(document, slide([[0, 0, 'An earlier draft']]));
  const body = join(saved, slide(boxes));
  const places = atom(6002, u32((2 << 20) | 1, 0, saved.length));
  return compound({
    'PowerPoint Document': join(body, places, atom(4085, u32(0, 0, 0, body.length, 1, 3, 0))),
    'Current User': u32(0, 0, 0, 0, body.length + places.length),
  });
}

/** The streams of a message, from its properties by their tags, such as `0037001F` for the subject. */
export function msgStreams(properties: Record<string, string | Uint8Array>, folder = ''): Record<string, Uint8Array> {
  const streams = Object.entries(properties).map(([tag, value]) => [
    `${folder}__substg1.0_${tag}`,
    typeof value === 'string' ? wide(value) : value,
  ]);
  return { [`${folder}__properties_version1.0`]: Buffer.alloc(32), ...Object.fromEntries(streams) };
}

/** Pages of grey pixels, without compression. */
export function buildTiff(pages: { width: number; height: number; pixels: Uint8Array }[]): Buffer {
  let file = join(Buffer.from('II*\0'), u32(8));
  for (const [index, { width, height, pixels }] of pages.entries()) {
    const start = file.length + 6 + 12 * 7;
    const tags = Object.entries({ 256: width, 257: height, 258: 8, 259: 1, 262: 1, 273: start, 279: pixels.length });
    const entries = tags.map(([tag, value]) => join(u16(Number(tag), 4), u32(1, value)));
    file = join(file, u16(tags.length), ...entries, u32(index + 1 < pages.length ? start + pixels.length : 0), pixels);
  }
  return file;
}
