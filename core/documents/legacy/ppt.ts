import { type Block, flatten, Pages, paragraph, toPage } from '../blocks.ts';
import { checkCount, checkDepth } from '../limits.ts';
import { type Cell, tableBlocks } from '../tables.ts';
import type { Parsed, Source } from '../types.ts';
import { openCompound } from './compound.ts';
import { blocksOfShapes, type Shape, slidePage } from './pages.ts';
import { additions, descend, openPresentation, type PptRecord, stringIn, TYPE, within } from './ppt-records.ts';
import { type ShapeText, type Shared, shapeText } from './ppt-text.ts';
import { wideText } from './wide-text.ts';

type Placed = Shape & ShapeText;

/** A slide or its notes, with the text of its placeholders, which the list of slides holds. */
interface Entry {
  object: number;
  id: number;
  texts: PptRecord[][];
}

const MAX_SLIDES = 10_000;
const MAX_TABLE_CELLS = 10_000;
const [SLIDES, NOTES] = [0, 2];
const [TABLE_OPTION, VISIBILITY_OPTION] = [0x39f, 0x3bf];
/** The bit that hides a shape, and the one that says that it is set. */
const HIDDEN = 0x20002;
const FOOTER = 2;

function entriesOf(document: PptRecord, instance: number): Entry[] {
  const entries: Entry[] = [];
  for (const record of within(within(document, TYPE.slideList).find((list) => list.instance === instance))) {
    const texts = entries.at(-1)?.texts;
    if (record.type === TYPE.slideEntry)
      entries.push({ object: record.data.readUInt32LE(0), id: record.data.readUInt32LE(12), texts: [] });
    else if (record.type === TYPE.textHeader) texts?.push([record]);
    else texts?.at(-1)?.push(record);
  }
  checkCount(entries.length, MAX_SLIDES, 'slides');
  const byId = new Map(entries.map((entry) => [entry.id, entry]));
  const numberings = within(additions(descend(document, TYPE.documentInfo), TYPE.numberings)[0]);
  // Each follows a header that names its slide and its text.
  for (const [index, record] of numberings.entries()) {
    const header = record.type === TYPE.numbering ? numberings[index - 1] : undefined;
    if (header) byId.get(header.data.readUInt32LE(0))?.texts[header.instance]?.push(record);
  }
  return entries;
}

function option(shape: PptRecord | undefined, id: number): number {
  for (const { instance, data } of [...within(shape, TYPE.options), ...within(shape, TYPE.moreOptions)]) {
    for (let at = 0; at < 6 * instance && at + 6 <= data.length; at += 6) {
      if ((data.readUInt16LE(at) & 0x3fff) === id) return data.readUInt32LE(at + 2);
    }
  }
  return 0;
}

const isHidden = (shape: PptRecord | undefined): boolean => (option(shape, VISIBILITY_OPTION) & HIDDEN) === HIDDEN;

function boxOf(shape: PptRecord | undefined): Shape['box'] {
  const inner = descend(shape, TYPE.childAnchor)?.data;
  const data = inner ?? descend(shape, TYPE.anchor)?.data;
  if (!data) return [0, 0, 0, 0];
  const size = data.length >= 16 ? 4 : 2;
  const side = (index: number): number => data.readIntLE(index * size, size);
  return inner ? [side(0), side(1), side(2), side(3)] : [side(1), side(0), side(2), side(3)];
}

/** A table is a group of boxes, whose edges tell its rows and columns. */
function tableOf(shapes: Placed[]): Block[] {
  checkCount(shapes.length, MAX_TABLE_CELLS, 'cells in a table of a slide');
  const cells = shapes
    .filter(({ box }) => box[2] > box[0] && box[3] > box[1])
    .sort((a, b) => a.box[1] - b.box[1] || a.box[0] - b.box[0]);
  const [lefts, tops] = [[...new Set(cells.map(({ box }) => box[0]))], [...new Set(cells.map(({ box }) => box[1]))]];
  // Edges that meet may differ by their rounding.
  const span = (edges: number[], from: number, to: number): number =>
    Math.max(1, edges.filter((edge) => edge >= from && edge < to - 2).length);
  const rows = [...Map.groupBy(cells, ({ box }) => box[1]).values()];
  return tableBlocks(
    rows.map((row) =>
      row.map(
        ({ box, blocks }): Cell => ({ blocks, columns: span(lefts, box[0], box[2]), rows: span(tops, box[1], box[3]) }),
      ),
    ),
  );
}

function shapesIn(group: PptRecord | undefined, entry: Entry, shared: Shared, depth = 0): Placed[] {
  checkDepth(depth);
  // The first shape of a group stands for the group itself.
  return within(group)
    .slice(1)
    .flatMap((record): Placed[] => {
      if (record.type === TYPE.group) {
        const frame = descend(record, TYPE.shape);
        const inner = isHidden(frame) ? [] : shapesIn(record, entry, shared, depth + 1);
        return [
          {
            role: 'other',
            box: boxOf(frame),
            blocks: option(frame, TABLE_OPTION) & 1 ? tableOf(inner) : blocksOfShapes(inner),
          },
        ];
      }
      if (record.type !== TYPE.shape || isHidden(record)) return [];
      const box = descend(record, TYPE.textBox);
      const reference = descend(box, TYPE.textReference)?.data.readUInt32LE(0);
      const text = reference === undefined ? within(box) : (entry.texts[reference] ?? []);
      return [
        {
          box: boxOf(record),
          ...shapeText([...text, ...additions(descend(record, TYPE.shapeData), TYPE.numbering)], shared),
        },
      ];
    });
}

function commentsOn(slide: PptRecord): Block[] {
  const comments = additions(slide, TYPE.comment);
  return comments.map((comment) =>
    paragraph(`Comment by ${stringIn(comment, 0) || 'a reader'}: ${stringIn(comment, 1)}`),
  );
}

export function parsePpt({ bytes, password }: Source): Parsed {
  const { document, object } = openPresentation(openCompound(bytes), password);
  const links = within(descend(document, TYPE.objects), TYPE.link);
  const shared: Shared = {
    fonts: within(descend(document, TYPE.environment, TYPE.fonts), TYPE.font).map(
      ({ data }) => wideText(data, 0, 64).split('\0')[0] ?? '',
    ),
    links: new Map(links.map((link) => [descend(link, TYPE.linkId)?.data.readUInt32LE(0) ?? 0, stringIn(link, 1)])),
  };
  const shapesOf = (record: PptRecord | undefined, entry: Entry): Placed[] =>
    shapesIn(descend(record, TYPE.drawing, TYPE.canvas, TYPE.group), entry, shared);
  const notePages = new Map(entriesOf(document, NOTES).map((entry) => [entry.id, entry]));
  const pages = new Pages();
  const notes: string[] = [];
  const footers = new Set(['']);
  for (const [index, entry] of entriesOf(document, SLIDES).entries()) {
    const slide = object(entry.object);
    if (!slide) {
      notes.push(`Slide ${index + 1} is missing from the file.`);
      pages.add(toPage([]));
      continue;
    }
    const shapes = shapesOf(slide, entry);
    const notePage = notePages.get(descend(slide, TYPE.slideAtom)?.data.readUInt32LE(16) ?? 0);
    const spoken = notePage ? shapesOf(object(notePage.object), notePage).flatMap(({ blocks }) => blocks) : [];
    const title = flatten(shapes.filter(({ role }) => role === 'title').flatMap(({ blocks }) => blocks));
    const footer = stringIn(descend(slide, TYPE.footers) ?? descend(document, TYPE.footers), FOOTER);
    const content = [
      ...blocksOfShapes(shapes.filter(({ role }) => role !== 'title')),
      paragraph(footers.has(footer) ? '' : footer),
      ...commentsOn(slide),
    ];
    footers.add(footer);
    pages.add(slidePage(title, content, spoken.map(({ text }) => text).join('\n')));
  }
  return { pages: pages.all, notes };
}
