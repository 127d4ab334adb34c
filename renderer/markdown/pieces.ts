// Turns the parser's tree into the pieces that the window draws.
import type { Code, Image, Link, ListItem, Nodes, Table, TableRow } from 'mdast';
import type { Formula } from './formulas.ts';
import type { highlight } from './highlight.ts';
import type { Source } from './source.ts';
import type { Piece, Run, Tag } from './types.ts';
import type { typeset } from './typeset.ts';

const LONGEST_HIGHLIGHTED = 20_000;
const LONGEST_FORMULA = 2000;

/** Each is there once a text has needed it. */
export interface Tools {
  highlight?: typeof highlight;
  typeset?: typeof typeset;
}

export const startOf = (node: Nodes): number => node.position?.start.offset ?? 0;
export const endOf = (node: Nodes): number => node.position?.end.offset ?? 0;

const element = (tag: Tag, children: Piece[], className?: string): Piece => ({
  type: 'element',
  tag,
  children,
  className,
});

/** Only a web address is a link. A name before an "@" could pass for its host. */
function toAddress(written: string): string | undefined {
  const url = URL.canParse(written) ? new URL(written) : undefined;
  return url && /^https?:$/.test(url.protocol) && !url.username && !url.password ? url.href : undefined;
}

export class PieceMaker {
  readonly #source: Source;
  readonly #tools: Tools;

  constructor(source: Source, tools: Tools) {
    this.#source = source;
    this.#tools = tools;
  }

  /** Text around an address that the parser found late has no position, and ends before `outerEnd`. */
  make(node: Nodes, outerEnd: number): Piece[] {
    if (node.position) this.#source.moveTo(startOf(node));
    const end = node.position ? endOf(node) : outerEnd;
    const inside = () => ('children' in node ? node.children.flatMap((child) => this.make(child, end)) : []);
    switch (node.type) {
      case 'text':
        return this.#text(node.value, end);
      case 'inlineCode':
        return [element('code', this.#codeRuns(node.value, end))];
      case 'code':
        return [this.#code(node)];
      case 'paragraph':
        return [element('p', inside())];
      case 'heading':
        // The chat and the question have the first two levels.
        return [element((['h3', 'h3', 'h4', 'h5'] as const)[node.depth - 1] ?? 'h6', inside())];
      case 'emphasis':
        return [element('em', inside())];
      case 'delete':
        return [element('del', inside())];
      case 'strong':
      case 'blockquote':
        return [element(node.type, inside())];
      case 'list':
        return [
          {
            type: 'element',
            tag: node.ordered ? 'ol' : 'ul',
            firstNumber: node.start ?? undefined,
            children: inside(),
          },
        ];
      case 'listItem':
        return [this.#item(node, inside())];
      case 'table':
        return [this.#table(node)];
      case 'link':
      case 'image':
        return this.#link(node, inside());
      case 'break':
        return [{ type: 'empty', tag: 'br' }];
      case 'thematicBreak':
        return [{ type: 'empty', tag: 'hr' }];
      default:
        return [this.#source.slice(startOf(node), end)];
    }
  }

  #text(value: string, end: number): Piece[] {
    const parts = this.#source.read(value, end);
    return parts.map((part) => ('tex' in part ? this.#formula(part) : part));
  }

  #formula({ tex, display, start, end }: Formula): Piece {
    const html = tex.length > LONGEST_FORMULA ? undefined : this.#tools.typeset?.(tex, display);
    if (html) return { type: 'formula', html, display };
    return element('code', [{ ...this.#source.slice(start, end), isCode: true }]);
  }

  #codeRuns(value: string, end: number): Run[] {
    const parts = this.#source.read(value, end);
    return parts.map((part) => ({
      ...('tex' in part ? this.#source.slice(part.start, part.end) : part),
      isCode: true,
    }));
  }

  #code(node: Code): Piece {
    const [start, end] = [startOf(node), endOf(node)];
    const fence = /^(?:```|~~~).*/.exec(this.#source.slice(start, end).text)?.[0] ?? '';
    this.#source.moveTo(start + fence.length + Math.sign(fence.length));
    const language = node.lang?.toLowerCase() ?? '';
    const tokens = node.value.length > LONGEST_HIGHLIGHTED ? undefined : this.#tools.highlight?.(node.value, language);
    let text = '';
    const children = (tokens ?? [{ text: node.value }]).flatMap((token) => {
      const runs = this.#codeRuns(token.text, end);
      text += runs.map((run) => run.text).join('');
      return token.className ? element('span', runs, token.className) : runs;
    });
    return { type: 'code', language, text, children };
  }

  #item({ checked }: ListItem, children: Piece[]): Piece {
    if (typeof checked !== 'boolean') return element('li', children);
    return element('li', [{ type: 'task', done: checked }, ...children], 'task');
  }

  #table({ align, children: rows }: Table): Piece {
    const toRow = (row: TableRow, tag: 'th' | 'td') => {
      // A row with too many cells keeps them, and one with too few is filled up.
      const cells = Array.from({ length: Math.max(row.children.length, align?.length ?? 0) }, (_, column) => {
        const cell = row.children[column];
        const children = cell?.children.flatMap((child) => this.make(child, endOf(cell))) ?? [];
        return element(tag, children, align?.[column] ? `align-${align[column]}` : undefined);
      });
      return element('tr', cells);
    };
    const all = rows.map((row, index) => toRow(row, index === 0 ? 'th' : 'td'));
    return element('table', [element('thead', all.slice(0, 1)), element('tbody', all.slice(1))]);
  }

  #link(node: Link | Image, inside: Piece[]): Piece[] {
    const written = this.#source.slice(startOf(node), endOf(node));
    const isBare = !/^!?\[/.test(written.text);
    const address = toAddress(node.url);
    if (!address) return isBare ? inside : [written];
    if (node.type === 'image') {
      this.#source.moveTo(startOf(node));
      return [{ type: 'link', address, label: this.#text(node.alt ?? '', endOf(node)), isImage: true }];
    }
    const [first, second] = node.children;
    const repeatsAddress = isBare || (first?.type === 'text' && !second && first.value === node.url);
    return [{ type: 'link', address, label: repeatsAddress ? [] : inside, isImage: false }];
  }
}
