import { type Block, BULLET, embed, flatten, paragraph, toPage } from '../blocks.ts';
import { locked, unsupported } from '../refusals.ts';
import { type Cell, spanOf, tableBlocks } from '../tables.ts';
import { attribute, child, childrenOf, type Element, findAll, parseXml, textOf } from '../text/markup.ts';
import type { Parsed, Source } from '../types.ts';
import { Archive, resolvePart } from './archive.ts';
import { formatNumber } from './numbering.ts';

/** Deleted text, the templates of indexes, reading aids, cached list numbers and the contents of pictures. */
const SKIPPED = /^(?:tracked-changes|.*-source|ruby-text|number|image|title|desc)$/;
const CHARACTERS = new Map(Object.entries({ s: ' ', tab: '\t', 'line-break': '\n' }));

const PER_INCH: Record<string, number> = { in: 1, cm: 2.54, mm: 25.4, pt: 72 };

/** A frame may hold a picture in several formats, of which the last is the plainest. */
function pictureBlocks(frame: Element): Block[] {
  const link = attribute(childrenOf(frame, 'image').at(-1), 'href');
  if (!link || child(frame, 'object')) return [];
  const sides = ['width', 'height'].map((side) => attribute(frame, side) ?? '');
  const inches = Math.min(...sides.map((side) => Number.parseFloat(side) / (PER_INCH[side.slice(-2)] ?? Number.NaN)));
  const alt = textOf(child(frame, 'desc') ?? child(frame, 'title'));
  return [embed({ path: resolvePart('', link), alt, inches: inches || undefined })];
}

class OdtReader {
  readonly #listStyles: Map<string | undefined, Element>;
  readonly #parentStyles: Map<string | undefined, string | undefined>;
  /** The last number of each list style at each depth, for lists that continue. */
  readonly #counters = new Map<string, number>();

  constructor(styleSheets: Element[]) {
    const all = (name: string): Element[] => styleSheets.flatMap((sheet) => findAll(sheet, name));
    this.#listStyles = new Map(all('list-style').map((style) => [attribute(style, 'name'), style]));
    this.#parentStyles = new Map(
      all('style').map((one) => [attribute(one, 'name'), attribute(one, 'parent-style-name')]),
    );
  }

  blocks(elements: Element[]): Block[] {
    return elements.flatMap((element) => {
      const { name } = element;
      if (name === 'table') return tableBlocks(findAll(element, 'table-row').map((row) => this.#cells(row)));
      if (name === 'list') return this.#list(element, 0);
      if (name === 'frame') return [...pictureBlocks(element), ...this.blocks(childrenOf(element))];
      if (name !== 'p' && name !== 'h') return SKIPPED.test(name) ? [] : this.blocks(childrenOf(element));
      const attached: Block[] = [];
      const text = this.#inline(element, attached);
      const style = attribute(element, 'style-name');
      const isTitle = style === 'Title' || this.#parentStyles.get(style) === 'Title';
      const level = isTitle ? 0 : Number(attribute(element, 'outline-level')) || 1;
      return [name === 'h' || isTitle ? { kind: 'heading', text, level } : paragraph(text), ...attached];
    });
  }

  #cells(row: Element): Cell[] {
    return childrenOf(row, 'table-cell').flatMap((element) => {
      const cell = {
        blocks: this.blocks(childrenOf(element)),
        columns: spanOf(attribute(element, 'number-columns-spanned')),
        rows: spanOf(attribute(element, 'number-rows-spanned')),
      };
      return Array.from({ length: spanOf(attribute(element, 'number-columns-repeated')) }, () => cell);
    });
  }

  #list(list: Element, depth: number, outerStyle?: string): Block[] {
    const styleName = attribute(list, 'style-name') ?? outerStyle;
    const level = childrenOf(this.#listStyles.get(styleName), 'list-level-style-number').find(
      (element) => attribute(element, 'level') === String(depth + 1),
    );
    const key = `${styleName} ${depth}`;
    const continues = attribute(list, 'continue-numbering') === 'true' || attribute(list, 'continue-list');
    if (!continues) this.#counters.delete(key);
    return childrenOf(list).flatMap((item) => {
      const next = (this.#counters.get(key) ?? Number(attribute(level, 'start-value') ?? 1) - 1) + 1;
      const number = Number(attribute(item, 'start-value') ?? next);
      const digits = formatNumber(number, attribute(level, 'num-format'));
      const marker = level
        ? (attribute(level, 'num-prefix') ?? '') + digits + (attribute(level, 'num-suffix') ?? '')
        : BULLET;
      return childrenOf(item).flatMap((element, index) => {
        if (element.name === 'list') return this.#list(element, depth + 1, styleName);
        const blocks = this.blocks([element]);
        if (index > 0 || item.name !== 'list-item') return blocks;
        this.#counters.set(key, number);
        const [first] = blocks;
        return first?.kind === 'paragraph' ? blocks.with(0, { kind: 'item', text: first.text, marker, depth }) : blocks;
      });
    });
  }

  /** The text of a paragraph. Its notes and text boxes go to `attached`, and follow it. */
  #inline(parent: Element, attached: Block[]): string {
    const parts = parent.children.map((node) => {
      if (typeof node === 'string') return node.replace(/[ \t\r\n]+/g, ' ');
      if (SKIPPED.test(node.name)) return '';
      if (node.name === 'note' || node.name === 'annotation') {
        const marker = node.name === 'note' ? `[${textOf(child(node, 'note-citation'))}]` : '';
        const label = marker || `Comment by ${textOf(child(node, 'creator')) || 'a reader'}:`;
        attached.push(paragraph(`${label} ${flatten(this.blocks(childrenOf(node)))}`));
        return marker;
      }
      if (!/^(?:frame|custom-shape|g|rect|ellipse)$/.test(node.name)) {
        return CHARACTERS.get(node.name) ?? this.#inline(node, attached);
      }
      for (const block of this.blocks([node])) attached.push(block);
      return '';
    });
    return parts.join('');
  }
}

export function parseOdt({ bytes }: Source): Parsed {
  const archive = new Archive(bytes);
  const optional = (path: string): Element | undefined => archive.find(path) && parseXml(archive.read(path));
  if (findAll(optional('META-INF/manifest.xml'), 'encryption-data').length > 0) throw locked();
  const content = parseXml(archive.read('content.xml'));
  const body = child(content, 'body', 'text');
  if (!body) throw unsupported('an OpenDocument spreadsheet, presentation or drawing', 'Save it as XLSX, PPTX or PDF.');
  const sheet = optional('styles.xml');
  const reader = new OdtReader(sheet ? [sheet, content] : [content]);
  const blocks = reader.blocks(childrenOf(body));
  const margins = findAll(child(sheet, 'master-styles'), 'header', 'footer');
  const texts = new Set(margins.map((margin) => flatten(reader.blocks([margin]))));
  return {
    pages: [toPage([...blocks, ...[...texts].filter((text) => /\p{L}/u.test(text)).map(paragraph)])],
    notes: [],
  };
}
