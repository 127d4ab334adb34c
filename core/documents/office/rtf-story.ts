import { type Block, BULLET, paragraph } from '../blocks.ts';
import { Runs } from '../runs.ts';
import { type Cell, tableBlocks } from '../tables.ts';

export interface ParagraphState {
  inTable?: boolean;
  headingLevel?: number;
  listDepth?: number;
  isDropCapital?: boolean;
}

/** What a row's definition says of one cell. */
export interface CellShape extends Pick<Cell, 'continues' | 'covered'> {
  /** Its right edge. */
  edge?: number;
}

/** In twips. Edges that are closer than this are one line of the grid. */
const SAME_EDGE = 100;

/** Word merges cells across by making one of them wider, so a cell spans the edges of other rows that lie within it. */
function withSpans(rows: (Cell & CellShape)[][]): Cell[][] {
  const edges = [...new Set(rows.flat().flatMap(({ edge }) => edge ?? []))].sort((a, b) => a - b);
  const widest = rows.reduce((most, row) => Math.max(most, row.length), 0);
  const columnsUpTo = new Map<number | undefined, number>();
  let columns = 0;
  for (const [at, edge] of edges.entries()) {
    if (edge - (edges[at - 1] ?? Number.NEGATIVE_INFINITY) >= SAME_EDGE) columns++;
    columnsUpTo.set(edge, columns);
  }
  // Rows that each have widths of their own share no grid.
  if (columns > 2 * widest || rows.every((row) => row.length === widest)) return rows;
  const upTo = (cell?: CellShape): number => columnsUpTo.get(cell?.edge) ?? 0;
  return rows.map((row) => row.map((cell, at) => ({ ...cell, columns: Math.max(1, upTo(cell) - upTo(row[at - 1])) })));
}

/** One flow of paragraphs and tables in an RTF file: the body, a footnote, a text box or a header. */
export class Story {
  readonly runs = new Runs();
  marker = '';
  /** Notes and text boxes, which follow the paragraph that they are anchored in. */
  readonly attached: Block[] = [];
  /** Of the cells of the current row. */
  shapes: CellShape[] = [];
  readonly #blocks: Block[] = [];
  #cell: Block[] = [];
  #row: Cell[] = [];
  #rows: (Cell & CellShape)[][] = [];

  endParagraph({ inTable, headingLevel, listDepth = 0, isDropCapital }: ParagraphState): void {
    if (isDropCapital) return;
    if (!inTable) this.#endTable();
    const text = this.runs.take();
    // A bullet is some letter of a symbol font.
    const marker = /^\s*$|\d|[.)]/.test(this.marker) ? this.marker.trim() : BULLET;
    const blocks = inTable ? this.#cell : this.#blocks;
    if (headingLevel !== undefined) blocks.push({ kind: 'heading', text: `${marker} ${text}`, level: headingLevel });
    else blocks.push(marker ? { kind: 'item', text, marker, depth: Math.max(0, listDepth) } : paragraph(text));
    for (const block of this.attached.splice(0)) blocks.push(block);
    this.marker = '';
  }

  endCell(): void {
    this.endParagraph({ inTable: true });
    this.#row.push({ blocks: this.#cell });
    this.#cell = [];
  }

  endRow(): void {
    if (this.#cell.some(({ text }) => text.trim())) this.#row.push({ blocks: this.#cell });
    this.#rows.push(this.#row.map((cell, index) => ({ ...cell, ...this.shapes[index] })));
    this.#cell = [];
    this.#row = [];
  }

  finish(): Block[] {
    this.endParagraph({});
    return this.#blocks;
  }

  #endTable(): void {
    if (this.#row.length + this.#cell.length > 0) this.endRow();
    if (this.#rows.length === 0) return;
    for (const block of tableBlocks(withSpans(this.#rows))) this.#blocks.push(block);
    this.#rows = [];
  }
}
