import { type Block, BULLET, paragraph } from '../blocks.ts';
import { type Cell, tableBlocks } from '../tables.ts';

export interface ParagraphState {
  inTable?: boolean;
  headingLevel?: number;
  listDepth?: number;
}

/** One flow of paragraphs and tables in an RTF file: the body, a footnote, a text box or a header. */
export class Story {
  text = '';
  marker = '';
  /** Notes and text boxes, which follow the paragraph that they are anchored in. */
  readonly attached: Block[] = [];
  /** For each cell of the current row, whether it is merged with the one above. */
  continuing: boolean[] = [];
  readonly #blocks: Block[] = [];
  #cell: Block[] = [];
  #row: Cell[] = [];
  #rows: Cell[][] = [];

  endParagraph({ inTable, headingLevel, listDepth = 0 }: ParagraphState): void {
    if (!inTable) this.#endTable();
    const { text } = this;
    // A bullet is some letter of a symbol font.
    const marker = /^\s*$|\d|[.)]/.test(this.marker) ? this.marker.trim() : BULLET;
    const blocks = inTable ? this.#cell : this.#blocks;
    if (headingLevel !== undefined) blocks.push({ kind: 'heading', text: `${marker} ${text}`, level: headingLevel });
    else blocks.push(marker ? { kind: 'item', text, marker, depth: Math.max(0, listDepth) } : paragraph(text));
    for (const block of this.attached.splice(0)) blocks.push(block);
    this.text = '';
    this.marker = '';
  }

  endCell(): void {
    this.endParagraph({ inTable: true });
    this.#row.push({ blocks: this.#cell });
    this.#cell = [];
  }

  endRow(): void {
    if (this.#cell.some(({ text }) => text.trim())) this.#row.push({ blocks: this.#cell });
    this.#rows.push(this.#row.map((cell, index) => ({ ...cell, continues: this.continuing[index] })));
    this.#cell = [];
    this.#row = [];
  }

  finish(): Block[] {
    this.endParagraph({});
    return this.#blocks;
  }

  #endTable(): void {
    if (this.#row.length + this.#cell.length > 0) this.endRow();
    for (const block of tableBlocks(this.#rows)) this.#blocks.push(block);
    this.#rows = [];
  }
}
