import { type Block, BULLET, embed, oneLine, paragraph, toPage } from '../blocks.ts';
import { formatNumber } from '../office/numbering.ts';
import { inLook, type Look, Runs } from '../runs.ts';
import { type Cell, spanOf, tableBlocks } from '../tables.ts';
import type { Parsed, Source } from '../types.ts';
import { Cascade, type Style } from './css.ts';
import { decodeText } from './encoding.ts';
import { enteredValue, isFloated, isRemoved, lookWithin, spreadsChildren, standsApart } from './html-looks.ts';
import { type Element, findAll, parseHtmlTree, textOf } from './markup.ts';
import { mathMlText } from './math.ts';

const DECLARATION = /(?:<meta[^>]*charset\s*=\s*["']?|<\?xml[^>]*encoding\s*=\s*["'])([\w-]+)/i;

const names = (list: string): Set<string> => new Set(list.split(' '));
const SKIPPED = names('title script style template svg iframe noframes nav datalist rt rp annotation xml');
const BLOCKS = names(
  'address article aside blockquote body caption center dd details div dl dt fieldset figcaption figure footer form ' +
    'header hgroup hr legend li main p section summary td th tr',
);
const ROW_GROUPS = names('thead tbody tfoot form');
/** Marks where a line of its own begins or ends. Several in a row make one break. */
const LINE_EDGE = '\ufffe';

/** What an element takes from those around it. */
interface Setting {
  cascade: Cascade;
  look: Look;
  /** Its parent lays its children out with space between them. */
  isSpread?: boolean;
  inHeading?: boolean;
}

/** Calls `read` with the setting inside an element, unless the page leaves the element out. */
function within(element: Element, outer: Setting, read: (inner: Setting, style: Style) => void): void {
  if (SKIPPED.has(element.name)) return;
  const { cascade, look, inHeading } = outer;
  const style = cascade.enter(element);
  if (!isRemoved(element, style)) {
    read(
      { cascade, look: lookWithin(element, style, look), isSpread: spreadsChildren(element, style), inHeading },
      style,
    );
  }
  cascade.leave();
}

/** The letter of an element that holds nothing else, but perhaps a quotation mark. */
function initialOf({ children }: Element): string | undefined {
  const [only] = children;
  if (children.length !== 1 || only === undefined) return undefined;
  return typeof only === 'string' ? /^\s*([\p{Pi}"']?\p{L})\s*$/u.exec(only)?.[1] : initialOf(only);
}

class Flow {
  readonly #blocks: Block[] = [];
  /** They follow the paragraph in which they stand. */
  readonly #pictures: Block[] = [];
  readonly #runs = new Runs();
  #listDepth = 0;
  /** Waits for the first text of a list item. */
  #marker: string | undefined;
  /** A drop capital in a block of its own waits for its word. */
  #initial = '';
  /** Numbers the items of the innermost list. */
  #nextMarker: ((item: Element) => string) | undefined;

  read(nodes: Element['children'], setting: Setting): Block[] {
    this.#visitAll(nodes, setting);
    this.#endBlock();
    if (this.#initial) this.#blocks.push(paragraph(this.#initial));
    return this.#blocks;
  }

  #visitAll(nodes: Element['children'], setting: Setting): void {
    for (const node of nodes) {
      if (typeof node === 'string') this.#runs.add(node.replace(/[ \t\r\n\f]+/g, ' '), setting.look);
      else within(node, setting, (inner, style) => this.#visit(node, inner, style, setting.isSpread));
    }
  }

  #endBlock(): void {
    const taken = this.#runs.take();
    const written = taken.includes(LINE_EDGE) ? taken.replace(/\ufffe[\s\ufffe]*/g, '\n') : taken;
    if (written.trim()) {
      const text = this.#initial + written.trimStart();
      const marker = this.#marker;
      this.#marker = undefined;
      this.#initial = '';
      this.#blocks.push(marker ? { kind: 'item', text, marker, depth: this.#listDepth - 1 } : paragraph(text));
    }
    for (const picture of this.#pictures.splice(0)) this.#blocks.push(picture);
  }

  #add(blocks: Block[]): void {
    this.#endBlock();
    for (const block of blocks) this.#blocks.push(block);
  }

  #visit(element: Element, setting: Setting, style: Style, isSpread = false): void {
    const { name, attributes } = element;
    const shown = { hidden: setting.look.hidden };
    if (name === 'br') this.#runs.add('\n');
    else if (name === 'img') this.#picture(attributes, shown);
    else if (name === 'math') this.#runs.add(mathMlText(element), shown);
    else if (name === 'input' || name === 'select') this.#runs.add(` ${enteredValue(element)} `, shown);
    else if (name === 'pre') this.#add(shown.hidden ? [] : [{ kind: 'preformatted', text: preformatted(element) }]);
    else if (name === 'table') this.#add(readTable(element, setting));
    else if (name === 'ul' || name === 'ol') this.#list(element, setting);
    else if (/^h[1-6]$/.test(name)) this.#add(readHeading(element, setting));
    else this.#container(element, setting, style, isSpread);
  }

  #container(element: Element, setting: Setting, style: Style, isSpread: boolean): void {
    const { name, attributes, children } = element;
    const initial = isFloated(style) || style.display === 'inline-block' ? initialOf(element) : undefined;
    const isBlock = BLOCKS.has(name);
    const isLine = !initial && /^(?:block|flex|grid|list-item|table(?:-row)?)$/.test(style.display ?? '');
    if (isBlock) this.#endBlock();
    if (isBlock && initial && isFloated(style)) {
      this.#initial += initial;
      return;
    }
    if (name === 'li') this.#marker = this.#nextMarker?.(element) ?? this.#marker;
    const isApart = !initial && !setting.look.shift && (isSpread || standsApart(element, style));
    const gap = isBlock ? '' : isLine ? LINE_EDGE : isApart ? ' ' : '';
    const isLink = name === 'a' && !setting.inHeading;
    this.#runs.add(gap);
    if (isLink) this.#runs.startLink();
    this.#visitAll(children, setting);
    if (isLink) this.#runs.endLink(attributes.href);
    this.#runs.add(gap);
    if (isBlock) this.#endBlock();
  }

  #picture({ src = '', alt = '' }: Element['attributes'], look: Look): void {
    this.#runs.add(altText(alt), look);
    if (src && !src.includes(':') && !look.hidden) this.#pictures.push(embed({ path: src, alt }));
  }

  #list({ name, attributes, children }: Element, setting: Setting): void {
    this.#endBlock();
    this.#listDepth++;
    const outer = this.#nextMarker;
    let number = Number.parseInt(attributes.start ?? '', 10) || 1;
    this.#nextMarker = (item) => {
      number = Number.parseInt(item.attributes.value ?? '', 10) || number;
      return name === 'ol' ? `${formatNumber(number++, attributes.type)}.` : BULLET;
    };
    this.#visitAll(children, setting);
    this.#endBlock();
    this.#nextMarker = outer;
    this.#marker = undefined;
    this.#listDepth--;
  }
}

/** A single letter is a decorated initial, and part of the word that follows. */
const altText = (alt: string): string => (alt.length > 1 ? ` ${alt} ` : alt);

/** Only the first block is the title: a heading that was never closed holds the text after it. */
function readHeading({ name, children }: Element, setting: Setting): Block[] {
  const [first, ...rest] = new Flow()
    .read(children, { ...setting, inHeading: true })
    .filter(({ kind }) => kind !== 'embedded');
  return first ? [{ kind: 'heading', text: first.text, level: Number(name[1]) }, ...rest] : [];
}

function preformatted(node: Element | string): string {
  if (typeof node === 'string') return node;
  const text = node.children.map(preformatted).join('');
  if (node.name === 'sup' || node.name === 'sub') return inLook(text, lookWithin(node, {}, {}));
  return node.name === 'br' || (node.name === 'div' && !text.endsWith('\n')) ? `${text}\n` : text;
}

function readTable(table: Element, setting: Setting): Block[] {
  const outside: Element['children'] = [];
  const cells: Cell[][] = [];
  let hasHeader = false;
  const collect = (parent: Element, around: Setting): void => {
    const row: Cell[] = [];
    for (const node of parent.children) {
      if (typeof node === 'string') outside.push(node);
      else if (node.name === 'tr' || ROW_GROUPS.has(node.name)) within(node, around, (inner) => collect(node, inner));
      else if (node.name !== 'td' && node.name !== 'th') outside.push(node);
      else {
        within(node, around, (inner) => {
          const { colspan, rowspan } = node.attributes;
          hasHeader ||= node.name === 'th';
          if (row.length === 0) cells.push(row);
          row.push({ blocks: new Flow().read(node.children, inner), columns: spanOf(colspan), rows: spanOf(rowspan) });
        });
      }
    }
  };
  collect(table, setting);
  const contents = cells.flat().flatMap((cell) => cell.blocks);
  // Newsletters and old pages use tables to lay out whole articles.
  const isLayout =
    table.attributes.role === 'presentation' ||
    (!hasHeader && contents.some(({ kind }) => kind === 'heading' || kind === 'table'));
  return [...new Flow().read(outside, setting), ...(isLayout ? contents : tableBlocks(cells))];
}

/** `linkedSheet` gives the text of a style sheet that the page names, where that is at hand. */
export function readHtml(html: string, linkedSheet?: (link: string) => string): { blocks: Block[]; title?: string } {
  const root = parseHtmlTree(html);
  const found = findAll(root, 'title', 'svg', 'style', 'link', 'noscript', 'template');
  const sheets = found
    .filter(({ attributes }) => attributes.media !== 'print')
    .map((element) => {
      const { rel, href } = element.attributes;
      return element.name === 'style'
        ? textOf(element)
        : rel === 'stylesheet' && href
          ? (linkedSheet?.(href) ?? '')
          : '';
    });
  const blocks = new Flow().read(root.children, { cascade: new Cascade(sheets), look: {} });
  return { blocks, title: oneLine(textOf(found.find(({ name }) => name === 'title'))) || undefined };
}

export const decodeHtml = (bytes: Uint8Array, chosen?: string) =>
  decodeText(bytes, { chosen, declaration: DECLARATION });

export function parseHtml({ bytes, encoding: chosen }: Source): Parsed {
  const { text, encoding, note } = decodeHtml(bytes, chosen);
  const { blocks, title } = readHtml(text);
  return { pages: [toPage(blocks)], notes: note ? [note] : [], title, encoding };
}
