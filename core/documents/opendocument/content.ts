// The text of OpenDocument spreadsheets and presentations.
import { type Block, BULLET, embed, flatten, paragraph } from '../blocks.ts';
import { joinRuns, type Look, type Run } from '../legacy/runs.ts';
import { Archive, resolvePart } from '../office/archive.ts';
import { formatNumber } from '../office/numbering.ts';
import { locked } from '../refusals.ts';
import { addressAfter } from '../runs.ts';
import { type Cell, spanOf, tableBlocks } from '../tables.ts';
import { attribute, child, childrenOf, type Element, findAll, parseXml, streamXml, textOf } from '../text/markup.ts';

const CHARACTERS = new Map(Object.entries({ s: ' ', tab: '\t', 'line-break': '\n' }));
/** Comments and notes are read by themselves. The rest are descriptions, reading aids and the fields of a slide's margin. */
const SKIPPED = /^(?:annotation|notes|image|title|desc|ruby-text|number|page-number|forms|tracked-changes)$/;
const DEEPEST_PARENT = 20;
const POINTS: Record<string, number> = { in: 72, cm: 72 / 2.54, mm: 72 / 25.4, pt: 1, pc: 12, px: 0.75 };

export const points = (length = ''): number => Number.parseFloat(length) * (POINTS[length.slice(-2)] ?? 1) || 0;

export class OpenDocument {
  readonly content: Uint8Array;
  readonly #styles = new Map<string | undefined, Element>();
  readonly #looks = new Map<string | undefined, Look>();

  constructor(bytes: Uint8Array) {
    const archive = new Archive(bytes);
    if (Buffer.from(archive.find('META-INF/manifest.xml') ?? []).includes('encryption-data')) throw locked();
    this.content = archive.read('content.xml');
    const sheet = archive.find('styles.xml');
    // The styles come before the body, which is then not parsed twice.
    const own = streamXml(this.content, ({ name }) => /^(?:automatic-styles|table-row|page)$/.test(name)).take(1);
    for (const parent of [sheet && parseXml(sheet), ...own]) {
      for (const style of findAll(parent, 'style', 'list-style')) this.#styles.set(attribute(style, 'name'), style);
    }
  }

  /** What the element's style sets, and nothing that it leaves to the text around it. */
  lookOf(element: Element): Look {
    const name = attribute(element, 'style-name');
    const look = this.#looks.get(name) ?? {};
    if (this.#looks.has(name) || !name) return look;
    let style = this.#styles.get(name);
    for (
      let depth = 0;
      style && depth < DEEPEST_PARENT;
      depth++, style = this.#styles.get(attribute(style, 'parent-style-name') ?? '')
    ) {
      const names = ['text-position', 'text-line-through-style', 'display', 'font-name', 'font-family'];
      const [position, line, display, font, family] = names.map((one) =>
        attribute(child(style, 'text-properties'), one),
      );
      if (position && !('position' in look))
        look.position = /^(?:sub|-)/.test(position) ? 'lowered' : /^0(?:%|\s|$)/.test(position) ? undefined : 'raised';
      if (line) look.isStruck ??= line !== 'none';
      if (display) look.isHidden ??= display === 'none';
      if (font ?? family) look.font ??= (font ?? family)?.replace(/'|\d+$/g, '');
    }
    this.#looks.set(name, look);
    return look;
  }

  #runs(parent: Element, outer: Look): Run[] {
    const look = { ...outer, ...this.lookOf(parent) };
    return parent.children.flatMap((node): Run[] => {
      if (typeof node === 'string') return [{ ...look, text: node.replace(/[ \t\r\n]+/g, ' ') }];
      if (SKIPPED.test(node.name)) return [];
      const sign = CHARACTERS.get(node.name);
      if (sign) return [{ ...look, text: sign }];
      const runs = this.#runs(node, look);
      return node.name === 'a'
        ? [...runs, { text: addressAfter(textOf(node), attribute(node, 'href')), isHidden: look.isHidden }]
        : runs;
    });
  }

  #list(list: Element, depth: number, outerStyle?: string): Block[] {
    const style = attribute(list, 'style-name') ?? outerStyle;
    const level = childrenOf(this.#styles.get(style ?? ''), 'list-level-style-number').find(
      (one) => attribute(one, 'level') === String(depth + 1),
    );
    let next = Number(attribute(level, 'start-value') ?? 1);
    return childrenOf(list).flatMap((item) =>
      childrenOf(item).flatMap((element, index) => {
        if (element.name === 'list') return this.#list(element, depth + 1, style);
        const blocks = this.blocks([element]);
        if (index > 0 || item.name !== 'list-item' || !blocks[0]?.text) return blocks;
        const number = Number(attribute(item, 'start-value') ?? next);
        next = number + 1;
        const [prefix = '', format, suffix = ''] = ['num-prefix', 'num-format', 'num-suffix'].map((name) =>
          attribute(level, name),
        );
        return [
          {
            kind: 'item',
            text: flatten(blocks),
            marker: format ? prefix + formatNumber(number, format) + suffix : BULLET,
            depth,
          },
        ];
      }),
    );
  }

  #cells(row: Element): Cell[] {
    return childrenOf(row, 'table-cell').map((cell) => ({
      blocks: this.blocks(childrenOf(cell)),
      columns: spanOf(attribute(cell, 'number-columns-spanned')),
      rows: spanOf(attribute(cell, 'number-rows-spanned')),
    }));
  }

  blocks(elements: Element[], look: Look = {}): Block[] {
    return elements.flatMap((element): Block[] => {
      const { name } = element;
      if (name === 'p' || name === 'h') return [paragraph(joinRuns(this.#runs(element, look)))];
      if (name === 'list') return this.#list(element, 0);
      if (name === 'table') return tableBlocks(findAll(element, 'table-row').map((row) => this.#cells(row)));
      if (SKIPPED.test(name)) return [];
      // The picture of a table or a chart only stands in for it.
      const link =
        child(element, 'table') || child(element, 'object')
          ? undefined
          : attribute(childrenOf(element, 'image').at(-1), 'href');
      const inches =
        Math.min(points(attribute(element, 'width')), points(attribute(element, 'height'))) / 72 || undefined;
      const picture = link
        ? [
            embed({
              path: resolvePart('', link),
              alt: textOf(child(element, 'desc') ?? child(element, 'title')),
              inches,
            }),
          ]
        : [];
      return [...picture, ...this.blocks(childrenOf(element), look)];
    });
  }
}
