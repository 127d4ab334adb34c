import { CarrelError } from '../../base/errors.ts';
import { type Block, embed, flatten, paragraph, toPage } from '../blocks.ts';
import { type Look, Runs, tick } from '../runs.ts';
import { type Cell, spanOf, tableBlocks } from '../tables.ts';
import { attribute, child, childrenOf, type Element, findAll, streamXml, textOf } from '../text/markup.ts';
import { officeMathText } from '../text/math.ts';
import type { Parsed, Source } from '../types.ts';
import { altChunkBlocks } from './alt-chunk.ts';
import { isOn, lookOf } from './docx-looks.ts';
import { ParagraphStyles, valueAt } from './docx-styles.ts';
import { graphicBlocks, pictureBlocks } from './drawing.ts';
import { linkOfField, type OpenField, readField, signOf, signOfField } from './fields.ts';
import { mainPart, type Part } from './office.ts';

/** Settings, tracked deletions, reading aids, and the copies of text boxes that are kept for older programs. */
const SKIPPED = new Set(['pPr', 'rPr', 'sdtPr', 'del', 'moveFrom', 'rt', 'Fallback']);
const CHARACTERS = new Map(Object.entries({ tab: '\t', ptab: '\t', br: '\n', cr: '\n', noBreakHyphen: '-' }));
const MAX_NESTED_DOCUMENTS = 2;

/** A paragraph as it is being read. */
interface Line {
  runs: Runs;
  /** Its notes, text boxes, pictures and charts, which follow it. */
  attached: Block[];
  fields: OpenField[];
}

/** A control that nobody has filled in shows a prompt. */
const isPrompt = (element: Element): boolean =>
  element.name === 'sdt' && isOn(child(element, 'sdtPr', 'showingPlcHdr')) && !child(element, 'sdtPr', 'checkbox');

const isDeleted = (settings: Element | undefined): boolean => !!(child(settings, 'del') ?? child(settings, 'moveFrom'));

/** The text of an element that stands for it, and does not hold it in runs. */
function ownText(element: Element): string | undefined {
  const { name } = element;
  if (name === 'sym') return signOf(Number.parseInt(attribute(element, 'char') ?? '', 16), attribute(element, 'font'));
  if (name === 'oMath' || name === 'oMathPara') return officeMathText(element);
  if (name === 'fldSimple') return signOfField(attribute(element, 'instr') ?? '') || undefined;
  const box = name === 'sdt' && child(element, 'sdtPr', 'checkbox');
  return box ? tick(isOn(child(box, 'checked'))) : CHARACTERS.get(name);
}

class WordReader {
  readonly notes = new Set<string>();
  readonly #main: Part;
  readonly #styles: ParagraphStyles;
  /** Footnotes, endnotes and comments, by the name and id of the element that refers to them. */
  readonly #remarks = new Map<string, Element>();
  readonly #depth: number;
  readonly #chunksRead = new Set<string>();
  /** The part that is being read, whose own list says where its links lead. */
  #part: Part;
  #noteCount = 0;
  /** A drop capital, or text whose paragraph mark was deleted. It begins the next paragraph. */
  #carried = '';

  constructor(main: Part, depth = 0) {
    this.#main = main;
    this.#part = main;
    this.#depth = depth;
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
    yield* this.#leftOver();
    const margins = ['header', 'footer'].flatMap((type) => this.#main.related(type));
    const texts = new Set(margins.map((part) => flatten(this.#story(part.xml(), part))));
    for (const text of texts) if (/\p{L}/u.test(text)) yield paragraph(text);
  }

  #leftOver(): Block[] {
    const text = this.#carried;
    this.#carried = '';
    return text ? [paragraph(text)] : [];
  }

  /** A cell, a note, a text box or a header, which no text runs into or out of. */
  #story(holder: Element, part = this.#part): Block[] {
    const [outerPart, outerText] = [this.#part, this.#carried];
    this.#part = part;
    this.#carried = '';
    const blocks = [...this.#blocks(childrenOf(holder)), ...this.#leftOver()];
    this.#part = outerPart;
    this.#carried = outerText;
    return blocks;
  }

  #blocks(elements: Element[]): Block[] {
    return elements.flatMap((element) => {
      if (element.name === 'p') return this.#paragraph(element);
      if (element.name === 'altChunk') return [...this.#leftOver(), ...this.#altChunk(element)];
      if (element.name === 'tbl') {
        const rows = findAll(element, 'tr').filter((row) => !isDeleted(child(row, 'trPr')));
        return [...this.#leftOver(), ...tableBlocks(rows.map((row) => this.#cells(row)))];
      }
      return SKIPPED.has(element.name) || isPrompt(element) ? [] : this.#blocks(childrenOf(element));
    });
  }

  #paragraph(element: Element): Block[] {
    const settings = child(element, 'pPr');
    const look = this.#styles.lookOf(valueAt(settings, 'pStyle'));
    const line: Line = { runs: new Runs(), attached: [], fields: [] };
    this.#inline(element, line, look);
    const text = this.#carried + line.runs.take();
    const mark = child(settings, 'rPr');
    const runsOn =
      isDeleted(mark) ||
      /^(?:drop|margin)$/.test(attribute(child(settings, 'framePr'), 'dropCap') ?? '') ||
      (!text.trim() && (lookOf(mark).hidden ?? look.hidden));
    this.#carried = runsOn ? text : '';
    return runsOn ? line.attached : [this.#styles.blockOf(element, text), ...line.attached];
  }

  #altChunk(element: Element): Block[] {
    const part = this.#part.follow(attribute(element, 'id'));
    if (part && this.#chunksRead.has(part.path)) return [];
    if (part) this.#chunksRead.add(part.path);
    const blocks = part ? this.#embeddedDocument(part.bytes) : [];
    if (blocks.length === 0) this.notes.add('An embedded document was left out. Save the file again in Word.');
    // Its pictures are not parts of this file.
    return blocks.filter((block) => block.kind !== 'embedded');
  }

  #embeddedDocument(bytes: Uint8Array): Block[] {
    if (bytes[0] !== 0x50 || bytes[1] !== 0x4b || bytes[2] !== 3) return altChunkBlocks(bytes);
    if (this.#depth === MAX_NESTED_DOCUMENTS) {
      throw new CarrelError(
        'too-deep',
        `The file's documents are nested deeper than the limit of ${MAX_NESTED_DOCUMENTS}.`,
      );
    }
    const reader = new WordReader(mainPart(bytes, 'word/document.xml'), this.#depth + 1);
    const blocks = [...reader.read()];
    for (const note of reader.notes) this.notes.add(note);
    return blocks;
  }

  #cells(row: Element): Cell[] {
    const cells = findAll(row, 'tc').map((cell) => {
      const merge = child(cell, 'tcPr', 'vMerge');
      const across = child(cell, 'tcPr', 'hMerge');
      return {
        blocks: this.#story(cell),
        covered: across && attribute(across, 'val') !== 'restart',
        columns: spanOf(valueAt(cell, 'tcPr', 'gridSpan')),
        continues: merge && attribute(merge, 'val') !== 'restart',
      };
    });
    const skipped = valueAt(row, 'trPr', 'gridBefore');
    return Number(skipped) > 0 ? [{ blocks: [], columns: spanOf(skipped) }, ...cells] : cells;
  }

  #inline(element: Element, line: Line, look: Look): void {
    const { name } = element;
    if (SKIPPED.has(name) || isPrompt(element)) return;
    const sign = name === 't' || name === 'r' ? undefined : ownText(element);
    if (name === 't') line.runs.add(textOf(element), look);
    else if (name === 'r') this.#run(element, line, look);
    else if (sign !== undefined) line.runs.add(sign, { ...look, symbols: undefined });
    else if (name === 'fldChar' || name === 'instrText') readField(element, line.fields, line.runs);
    else if (name.endsWith('Reference')) line.runs.add(this.#remark(element, line.attached));
    else if (name === 'txbxContent') for (const block of this.#story(element)) line.attached.push(block);
    else this.#container(element, line, look);
  }

  #run(run: Element, line: Line, outer: Look): void {
    const settings = child(run, 'rPr');
    const look = settings
      ? { ...outer, ...this.#styles.lookOf(valueAt(settings, 'rStyle')), ...lookOf(settings) }
      : outer;
    if (!look.hidden) for (const node of childrenOf(run)) this.#inline(node, line, look);
  }

  #container(element: Element, line: Line, look: Look): void {
    const { name } = element;
    if (name === 'graphicData') for (const block of graphicBlocks(element, this.#part)) line.attached.push(block);
    line.attached.push(...this.#pictures(element));
    const address =
      name === 'hyperlink'
        ? this.#part.addressOf(attribute(element, 'id'))
        : name === 'fldSimple' && linkOfField(attribute(element, 'instr') ?? '');
    if (address) line.runs.startLink();
    for (const node of childrenOf(element)) this.#inline(node, line, look);
    if (address) line.runs.endLink(address);
  }

  /** `imagedata` is how files from before 2007 hold a picture. */
  #pictures(element: Element): Block[] {
    if (this.#part !== this.#main) return [];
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
    attached.push(paragraph(`${label} ${flatten(this.#story(remark, this.#main.related(`${remark.name}s`)[0]))}`));
    return marker;
  }
}

export function parseDocx({ bytes }: Source): Parsed {
  const reader = new WordReader(mainPart(bytes, 'word/document.xml'));
  return { pages: [toPage(reader.read())], notes: [...reader.notes] };
}
