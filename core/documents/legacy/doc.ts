import { type Block, flatten, paragraph, toPage } from '../blocks.ts';
import { formatNumber } from '../office/numbering.ts';
import { type Cell, tableBlocks } from '../tables.ts';
import type { Parsed, Source } from '../types.ts';
import { positionsIn, type Story, TABLE, WordFile } from './doc-file.ts';
import { type Note, type Paragraph, paragraphsOf, type WordText } from './doc-paragraphs.ts';
import { CODE, Lists, Styles } from './doc-styles.ts';
import { wideText } from './wide-text.ts';

interface Row {
  cells: Block[][];
  /** The edges of its cells, and how each is merged. */
  layout?: Buffer;
}

/** In twentieths of a point. */
const SAME_EDGE = 60;
const MOST_COLUMNS = 200;
/** The stories of the margins start with the rules above footnotes and endnotes. */
const SEPARATORS = 6;

function edgesOf({ layout }: Row): number[] {
  return Array.from(
    { length: layout?.length ? layout.readUInt8(0) + 1 : 0 },
    (_, index) => layout?.readInt16LE(1 + 2 * index) ?? 0,
  );
}

/** A cell spans the columns whose edges, in any row, fall within it. */
function toTable(rows: Row[]): Block[] {
  const all = [...new Set(rows.flatMap((row) => edgesOf(row).slice(1, -1)))].sort((a, b) => a - b);
  const grid = all
    .filter((edge, index) => edge - (all[index - 1] ?? Number.NEGATIVE_INFINITY) > SAME_EDGE)
    .slice(0, MOST_COLUMNS);
  const widest = rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  return tableBlocks(
    rows.map((row) => {
      const edges = edgesOf(row);
      // Rows that have every cell match, also where their edges do not.
      const isSpanning = row.cells.length < widest && grid.length < widest;
      return row.cells.map((blocks, index): Cell => {
        const [left = 0, right = 0] = edges.slice(index);
        const crossed = grid.filter((edge) => edge > left + SAME_EDGE && edge < right - SAME_EDGE).length;
        const merging = row.layout?.[1 + 2 * edges.length + 20 * index] ?? 0;
        return { blocks, columns: isSpanning ? crossed + 1 : 1, continues: ((merging >> 5) & 3) === 1 };
      });
    }),
  );
}

class DocReader {
  readonly #file: WordFile;
  readonly #text: WordText;
  readonly #lists: Lists;

  constructor(file: WordFile) {
    this.#file = file;
    this.#text = { stretches: file.stretches(), styles: new Styles(file), extras: file.extras };
    this.#lists = new Lists(file);
  }

  #block({ text, settings }: Paragraph): Block {
    const { styles } = this.#text;
    const [level, depth] = [styles.headingLevel(settings), styles.setting(settings, CODE.listLevel) ?? 0];
    const marker = this.#lists.next(styles.setting(settings, CODE.list) ?? 0, depth);
    if (level !== undefined) return { kind: 'heading', text: text.trim() && `${marker ?? ''} ${text}`, level };
    return marker ? { kind: 'item', text, marker, depth } : paragraph(text);
  }

  /** A table within a cell is read as that cell's paragraphs. */
  blocks(range: { start: number; end: number }, notesAt?: Map<number, Note>): Block[] {
    const { styles } = this.#text;
    const parts: Block[][] = [];
    let [rows, cells, cell, notes]: [Row[], Block[][], Block[], Block[]] = [[], [], [], []];
    const closeTable = (): void => {
      parts.push(toTable(cells.length > 0 ? [...rows, { cells }] : rows), cell, notes);
      [rows, cells, cell, notes] = [[], [], [], []];
    };
    for (const one of paragraphsOf(this.#text, range, notesAt)) {
      const isInTable = one.endsCell || styles.setting(one.settings, CODE.inTable);
      if (!isInTable && rows.length + cells.length + cell.length > 0) closeTable();
      if (!isInTable) parts.push([this.#block(one), ...one.notes.map(paragraph)]);
      else if (one.endsCell && styles.setting(one.settings, CODE.endsRow)) {
        rows.push({ cells, layout: one.settings.get(CODE.rowLayout) });
        cells = [];
      } else {
        cell.push(this.#block(one));
        for (const note of one.notes) notes.push(paragraph(note));
        if (!one.endsCell) continue;
        cells.push(cell);
        cell = [];
      }
    }
    closeTable();
    return parts.flat();
  }

  /** The texts into which a table of positions cuts a story. */
  texts(story: Story, table: number): string[] {
    const { start, end } = this.#file.story(story);
    let reached = start;
    return positionsIn(this.#file.table(table), 0)
      .slice(1)
      .map((position) => {
        const from = reached;
        reached = Math.max(from, Math.min(start + position, end));
        return flatten(this.blocks({ start: from, end: reached }));
      });
  }

  /** By the position of the mark that refers to each. */
  notes(): Map<number, Note> {
    const notes = new Map<number, Note>();
    const kinds = [
      ['footnotes', TABLE.footnoteMarks, '1'],
      ['endnotes', TABLE.endnoteMarks, 'i'],
    ] as const;
    for (const [story, table, sample] of kinds) {
      const texts = this.texts(story, TABLE[story]);
      for (const [index, position] of positionsIn(this.#file.table(table), 2).slice(0, -1).entries()) {
        const marker = `[${formatNumber(index + 1, sample)}]`;
        notes.set(position, { marker, text: `${marker} ${texts[index] ?? ''}` });
      }
    }
    const [names, marks, authors] = [
      this.#file.table(TABLE.authors),
      this.#file.table(TABLE.commentMarks),
      [] as string[],
    ];
    for (let at = 0; at + 2 <= names.length; at += 2 + 2 * names.readUInt16LE(at)) {
      authors.push(wideText(names, at + 2, at + 2 + 2 * names.readUInt16LE(at)));
    }
    const [comments, positions] = [this.texts('comments', TABLE.comments), positionsIn(marks, 30)];
    for (const [index, position] of positions.slice(0, -1).entries()) {
      const author = authors[marks.readUInt16LE(4 * positions.length + 30 * index + 20)] || 'a reader';
      notes.set(position, { marker: '', text: `Comment by ${author}: ${comments[index] ?? ''}` });
    }
    return notes;
  }
}

export function parseDoc({ bytes, password }: Source): Parsed {
  const file = new WordFile(bytes, password);
  const reader = new DocReader(file);
  const body = reader.blocks(file.story('body'), reader.notes());
  const boxes = [...reader.blocks(file.story('boxes')), ...reader.blocks(file.story('marginBoxes'))];
  const margins = new Set(
    reader
      .texts('margins', TABLE.margins)
      .slice(SEPARATORS)
      .filter((text) => /\p{L}/u.test(text)),
  );
  return { pages: [toPage([...body, ...boxes, ...[...margins].map(paragraph)])], notes: [] };
}
