import { type Block, BULLET, embed, oneLine, paragraph, toPage } from '../blocks.ts';
import { formatNumber } from '../office/numbering.ts';
import { spanOf, tableBlocks } from '../tables.ts';
import type { Parsed, Source } from '../types.ts';
import { decodeText } from './encoding.ts';
import { childrenOf, type Element, findAll, parseHtmlTree, textOf } from './markup.ts';

const DECLARATION = /(?:<meta[^>]*charset\s*=\s*["']?|<\?xml[^>]*encoding\s*=\s*["'])([\w-]+)/i;

const names = (list: string): Set<string> => new Set(list.split(' '));
const SKIPPED = names('title script style template svg iframe noframes nav select rt rp annotation xml');
const BLOCKS = names(
  'address article aside blockquote body caption center dd details div dl dt fieldset figcaption figure footer form ' +
    'header hgroup hr legend li main p section summary td th tr',
);
const ROW_GROUPS = names('thead tbody tfoot form');

class Flow {
  readonly #blocks: Block[] = [];
  /** They follow the paragraph in which they stand. */
  readonly #pictures: Block[] = [];
  #text = '';
  #listDepth = 0;
  /** Waits for the first text of a list item. */
  #marker: string | undefined;

  read(nodes: Element['children']): Block[] {
    this.#visitAll(nodes);
    this.#endBlock();
    return this.#blocks;
  }

  #visitAll(nodes: Element['children']): void {
    for (const node of nodes) {
      if (typeof node === 'string') this.#text += node.replace(/[ \t\r\n\f]+/g, ' ');
      else if (!SKIPPED.has(node.name)) this.#visit(node);
    }
  }

  #endBlock(): void {
    const text = this.#text;
    this.#text = '';
    if (text.trim()) {
      const marker = this.#marker;
      this.#marker = undefined;
      this.#blocks.push(marker ? { kind: 'item', text, marker, depth: this.#listDepth - 1 } : paragraph(text));
    }
    for (const picture of this.#pictures.splice(0)) this.#blocks.push(picture);
  }

  #add(blocks: Block[]): void {
    this.#endBlock();
    for (const block of blocks) this.#blocks.push(block);
  }

  #visit(element: Element): void {
    const { name, attributes, children } = element;
    if (name === 'br') this.#text += '\n';
    else if (name === 'img') this.#picture(attributes);
    else if (name === 'pre') this.#add([{ kind: 'preformatted', text: preformatted(element) }]);
    else if (name === 'table') this.#add(readTable(element));
    else if (name === 'ul' || name === 'ol') this.#list(element);
    else if (/^h[1-6]$/.test(name)) this.#add(readHeading(element));
    else {
      if (BLOCKS.has(name)) this.#endBlock();
      // Without a mark, 10 squared would read as 102.
      if (name === 'sup' && /^[-−]?\d+$/.test(textOf(element))) this.#text += '^';
      this.#visitAll(children);
      if (BLOCKS.has(name)) this.#endBlock();
    }
  }

  #picture({ src = '', alt = '' }: Element['attributes']): void {
    this.#text += altText(alt);
    if (src && !src.includes(':')) this.#pictures.push(embed({ path: src, alt }));
  }

  #list({ name, attributes, children }: Element): void {
    this.#endBlock();
    this.#listDepth++;
    let number = Number.parseInt(attributes.start ?? '', 10) || 1;
    for (const node of children) {
      if (typeof node !== 'string' && node.name === 'li') {
        this.#endBlock();
        number = Number.parseInt(node.attributes.value ?? '', 10) || number;
        this.#marker = name === 'ol' ? `${formatNumber(number++, attributes.type)}.` : BULLET;
      }
      this.#visitAll([node]);
    }
    this.#endBlock();
    this.#marker = undefined;
    this.#listDepth--;
  }
}

/** A single letter is a decorated initial, and part of the word that follows. */
const altText = (alt: string): string => (alt.length > 1 ? ` ${alt} ` : alt);

/** Only the first block is the title: a heading that was never closed holds the text after it. */
function readHeading({ name, children }: Element): Block[] {
  const [first, ...rest] = new Flow().read(children).filter(({ kind }) => kind !== 'embedded');
  return first ? [{ kind: 'heading', text: first.text, level: Number(name[1]) }, ...rest] : [];
}

function preformatted(node: Element | string): string {
  if (typeof node === 'string') return node;
  const text = node.children.map(preformatted).join('');
  return node.name === 'br' || (node.name === 'div' && !text.endsWith('\n')) ? `${text}\n` : text;
}

function readTable(table: Element): Block[] {
  const outside: Element['children'] = [];
  const rows: Element[][] = [];
  const isCell = (node: Element | string): boolean => typeof node !== 'string' && /^t[dh]$/.test(node.name);
  const collect = (parent: Element): void => {
    const cells = childrenOf(parent).filter(isCell);
    if (cells.length > 0) rows.push(cells);
    for (const node of parent.children) {
      if (typeof node !== 'string' && (node.name === 'tr' || ROW_GROUPS.has(node.name))) collect(node);
      else if (!isCell(node)) outside.push(node);
    }
  };
  collect(table);
  const cells = rows.map((row) =>
    row.map(({ children, attributes }) => ({
      blocks: new Flow().read(children),
      columns: spanOf(attributes.colspan),
      rows: spanOf(attributes.rowspan),
    })),
  );
  const contents = cells.flat().flatMap((cell) => cell.blocks);
  const hasHeader = rows.some((row) => row.some(({ name }) => name === 'th'));
  // Newsletters and old pages use tables to lay out whole articles.
  const isLayout =
    table.attributes.role === 'presentation' ||
    (!hasHeader && contents.some(({ kind }) => kind === 'heading' || kind === 'table'));
  return [...new Flow().read(outside), ...(isLayout ? contents : tableBlocks(cells))];
}

export function readHtml(html: string): { blocks: Block[]; title?: string } {
  const root = parseHtmlTree(html);
  const title = findAll(root, 'title', 'svg').find(({ name }) => name === 'title');
  return { blocks: new Flow().read(root.children), title: oneLine(textOf(title)) || undefined };
}

export const decodeHtml = (bytes: Uint8Array, chosen?: string) =>
  decodeText(bytes, { chosen, declaration: DECLARATION });

export function parseHtml({ bytes, encoding: chosen }: Source): Parsed {
  const { text, encoding, note } = decodeHtml(bytes, chosen);
  const { blocks, title } = readHtml(text);
  return { pages: [toPage(blocks)], notes: note ? [note] : [], title, encoding };
}
