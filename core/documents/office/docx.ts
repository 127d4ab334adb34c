import { type Block, embed, flatten, paragraph, toPage } from '../blocks.ts';
import { type Cell, spanOf, tableBlocks } from '../tables.ts';
import { attribute, child, childrenOf, type Element, findAll, streamXml, textOf } from '../text/markup.ts';
import type { Parsed, Source } from '../types.ts';
import { ParagraphStyles, valueAt } from './docx-styles.ts';
import { graphicBlocks, pictureBlocks } from './drawing.ts';
import { mainPart, type Part } from './office.ts';

/** Settings, tracked deletions, reading aids, and the copies of text boxes that are kept for older programs. */
const SKIPPED = new Set(['pPr', 'rPr', 'sdtPr', 'del', 'moveFrom', 'rt', 'Fallback']);
const CHARACTERS = new Map(Object.entries({ tab: '\t', ptab: '\t', br: '\n', cr: '\n', noBreakHyphen: '-' }));
/** What stands before the parts of a formula. */
const OPERATORS = new Map(Object.entries({ den: '/', sup: '^', sub: '_' }));

class WordReader {
  readonly notes = new Set<string>();
  readonly #main: Part;
  readonly #styles: ParagraphStyles;
  /** Footnotes, endnotes and comments, by the name and id of the element that refers to them. */
  readonly #remarks = new Map<string, Element>();
  #noteCount = 0;

  constructor(main: Part) {
    this.#main = main;
    this.#styles = new ParagraphStyles(main);
    for (const kind of ['footnote', 'endnote', 'comment']) {
      for (const remark of childrenOf(main.related(`${kind}s`)[0]?.xml(), kind)) {
        this.#remarks.set(`${kind}Reference ${attribute(remark, 'id')}`, remark);
      }
    }
  }

  *read(): Generator<Block> {
    for (const element of streamXml(this.#main.bytes, (_, parent) => parent.name === 'body')) {
      yield* this.#blocks([element]);
    }
    const margins = ['header', 'footer'].flatMap((type) => this.#main.related(type));
    const texts = new Set(margins.map((part) => flatten(this.#blocks(childrenOf(part.xml())))));
    for (const text of texts) if (/\p{L}/u.test(text)) yield paragraph(text);
  }

  #blocks(elements: Element[]): Block[] {
    return elements.flatMap((element) => {
      if (element.name === 'tbl') return tableBlocks(findAll(element, 'tr').map((row) => this.#cells(row)));
      if (element.name === 'altChunk')
        this.notes.add('An embedded document was left out. Save the file again in Word.');
      if (element.name !== 'p') return SKIPPED.has(element.name) ? [] : this.#blocks(childrenOf(element));
      const attached: Block[] = [];
      return [this.#styles.blockOf(element, this.#inline(element, attached)), ...attached];
    });
  }

  #cells(row: Element): Cell[] {
    const cells = findAll(row, 'tc').map((cell) => {
      const merge = child(cell, 'tcPr', 'vMerge');
      return {
        blocks: this.#blocks(childrenOf(cell)),
        columns: spanOf(valueAt(cell, 'tcPr', 'gridSpan')),
        continues: merge && attribute(merge, 'val') !== 'restart',
      };
    });
    const skipped = valueAt(row, 'trPr', 'gridBefore');
    return Number(skipped) > 0 ? [{ blocks: [], columns: spanOf(skipped) }, ...cells] : cells;
  }

  /** The text of a paragraph. Its notes, text boxes, pictures and charts go to `attached`, and follow it. */
  #inline(element: Element, attached: Block[]): string {
    const { name } = element;
    if (name === 't') return textOf(element);
    if (SKIPPED.has(name)) return '';
    if (name.endsWith('Reference')) return this.#remark(element, attached);
    if (name === 'txbxContent') {
      for (const block of this.#blocks(childrenOf(element))) attached.push(block);
      return '';
    }
    if (name === 'graphicData') for (const block of graphicBlocks(element, this.#main)) attached.push(block);
    attached.push(...this.#pictures(element));
    const parts = childrenOf(element).map((node) => this.#inline(node, attached));
    const text = CHARACTERS.get(name) ?? parts.join('');
    const isPower = name === 'r' && valueAt(element, 'rPr', 'vertAlign') === 'superscript' && /^[-−]?\d+$/.test(text);
    if (isPower) return `^${text}`;
    const isGroup = (OPERATORS.has(name) || name === 'num') && /.[-+−]/.test(text);
    return text && (OPERATORS.get(name) ?? '') + (isGroup ? `(${text})` : text);
  }

  /** `imagedata` is how files from before 2007 hold a picture. */
  #pictures(element: Element): Block[] {
    if (element.name === 'pict') {
      const path = this.#main.pathOf(attribute(findAll(element, 'imagedata', 'txbxContent')[0], 'id'));
      return path ? [embed({ path, alt: attribute(child(element, 'shape'), 'alt') ?? '' })] : [];
    }
    if (element.name !== 'drawing') return [];
    const alt = attribute(findAll(element, 'docPr')[0], 'descr');
    return findAll(element, 'pic', 'txbxContent').flatMap((node) =>
      node.name === 'pic' ? pictureBlocks(node, this.#main, alt) : [],
    );
  }

  #remark(reference: Element, attached: Block[]): string {
    const key = `${reference.name} ${attribute(reference, 'id')}`;
    const remark = this.#remarks.get(key);
    if (!remark) return '';
    // Once only, which also ends a note that refers to itself.
    this.#remarks.delete(key);
    const marker = remark.name === 'comment' ? '' : `[${++this.#noteCount}]`;
    const label = marker || `Comment by ${attribute(remark, 'author') || 'a reader'}:`;
    attached.push(paragraph(`${label} ${flatten(this.#blocks(childrenOf(remark)))}`));
    return marker;
  }
}

export function parseDocx({ bytes }: Source): Parsed {
  const reader = new WordReader(mainPart(bytes, 'word/document.xml'));
  return { pages: [toPage(reader.read())], notes: [...reader.notes] };
}
