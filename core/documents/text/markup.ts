// XML and HTML as a light tree. Names lose their prefixes, which differ between writers. No DTD is read.
import { type Handler, Parser } from 'htmlparser2';
import { CarrelError } from '../../base/errors.ts';
import { checkDepth, checkLength } from '../limits.ts';
import { damaged } from '../refusals.ts';

export interface Element {
  name: string;
  attributes: Record<string, string>;
  children: (Element | string)[];
}

type Wanted = (element: Element, parent: Element) => boolean;

const SLICE_BYTES = 65_536;
const MAX_ELEMENTS = 4_000_000;

/** Hands wanted elements over as they close, and leaves them out of the tree. */
class TreeBuilder implements Partial<Handler> {
  readonly root: Element = { name: '', attributes: {}, children: [] };
  readonly taken: Element[] = [];
  readonly #ancestors: Element[] = [];
  readonly #wanted: Wanted | undefined;
  protected current = this.root;
  #elements = 0;

  constructor(wanted?: Wanted) {
    this.#wanted = wanted;
  }

  get isComplete(): boolean {
    return this.current === this.root;
  }

  onopentag(name: string, attributes: Record<string, string>): void {
    checkDepth(this.#ancestors.push(this.current));
    if (++this.#elements > MAX_ELEMENTS) {
      throw new CarrelError(
        'too-large',
        `The file's markup is over the limit of ${MAX_ELEMENTS / 1e6} million elements.`,
      );
    }
    this.current = { name: name.slice(name.indexOf(':') + 1), attributes, children: [] };
  }

  ontext(text: string): void {
    const { children } = this.current;
    const last = children.at(-1);
    if (typeof last !== 'string') return void children.push(text);
    checkLength(last.length + text.length);
    children[children.length - 1] = last + text;
  }

  onclosetag(): void {
    const element = this.current;
    const parent = this.#ancestors.pop();
    if (!parent) return;
    this.current = parent;
    if (!this.#wanted?.(element, parent)) return void parent.children.push(element);
    this.taken.push(element);
    this.#elements = 0;
  }
}

/** Yields the wanted elements one by one, so that a long document is never a tree as a whole. */
export function* streamXml(bytes: Uint8Array, wanted: Wanted): Generator<Element> {
  const builder = new TreeBuilder(wanted);
  const parser = new Parser(builder, { xmlMode: true });
  const decoder = new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8');
  for (let start = 0; start < bytes.length; start += SLICE_BYTES) {
    parser.write(decoder.decode(bytes.subarray(start, start + SLICE_BYTES), { stream: true }));
    yield* builder.taken.splice(0);
  }
  if (!builder.isComplete) throw damaged('one of its parts is cut off');
}

export function parseXml(bytes: Uint8Array): Element {
  const [root] = streamXml(bytes, (_, parent) => parent.name === '');
  if (!root) throw damaged('one of its parts is not XML');
  return root;
}

const STYLING = new Set('a b i u s em strong font span small big tt nobr'.split(' '));

const STRUCTURE = /^(?:li|t[rdh]|thead|tbody|tfoot)$/;
/** How many unclosed styling tags an end tag looks past, and how deep closed ones nest. */
const STYLING_REACH = 50;

/** A styling tag is empty until its end tag comes, which gives it all that has followed it in the same parent. */
class HtmlBuilder extends TreeBuilder {
  readonly #unclosed: { element: Element; parent: Element; height: number }[] = [];

  override onopentag(name: string, attributes: Record<string, string>): void {
    const parent = this.current;
    super.onopentag(name, attributes);
    if (STYLING.has(name)) this.#unclosed.push({ element: this.current, parent, height: 0 });
  }

  closeStyling(name: string): void {
    const recent = this.#unclosed.slice(-STYLING_REACH);
    const at = recent.findLastIndex(({ element, parent }) => element.name === name && parent === this.current);
    const closed = at < 0 ? [] : this.#unclosed.splice(at - recent.length);
    const element = closed[0]?.element;
    if (!element) return;
    const height = 1 + Math.max(...closed.map((one) => one.height));
    const outer = this.#unclosed.at(-1);
    if (outer) outer.height = Math.max(outer.height, height);
    if (height > STYLING_REACH) return;
    const { children } = this.current;
    const start = children.lastIndexOf(element) + 1;
    const holdsStructure = children.slice(start).some((node) => typeof node !== 'string' && STRUCTURE.test(node.name));
    if (!holdsStructure) element.children = children.splice(start);
  }
}

/** Old pages leave styling tags open by the thousand. Taken as empty, they neither nest nor keep a cell open. */
class HtmlParser extends Parser {
  readonly #html: string;
  readonly #builder: HtmlBuilder;

  constructor(html: string, builder: HtmlBuilder) {
    super(builder, { recognizeSelfClosing: true });
    this.#html = html;
    this.#builder = builder;
  }

  protected override isVoidElement(name: string): boolean {
    return STYLING.has(name) || super.isVoidElement(name);
  }

  override onclosetag(start: number, end: number): void {
    const name = this.#html.slice(start, end).toLowerCase();
    if (STYLING.has(name)) this.#builder.closeStyling(name);
    super.onclosetag(start, end);
  }
}

export function parseHtmlTree(html: string): Element {
  const builder = new HtmlBuilder();
  new HtmlParser(html, builder).end(html);
  return builder.root;
}

export function attribute(element: Element | undefined, name: string): string | undefined {
  if (!element) return undefined;
  return element.attributes[name] ?? prefixedAttribute(element, name);
}

/** For an element that has both `id` and `r:id`. */
export function prefixedAttribute({ attributes }: Element, name: string): string | undefined {
  for (const key in attributes) {
    if (key[key.length - name.length - 1] === ':' && key.endsWith(name)) return attributes[key];
  }
  return undefined;
}

export function childrenOf(element: Element | undefined, name?: string): Element[] {
  const isMatch = (node: Element | string): node is Element =>
    typeof node !== 'string' && (!name || node.name === name);
  return element?.children.filter(isMatch) ?? [];
}

/** Follows a path of names, taking the first child of each. */
export function child(element: Element | undefined, ...path: string[]): Element | undefined {
  let found = element;
  for (const name of path) {
    found = found?.children.find((node): node is Element => typeof node !== 'string' && node.name === name);
  }
  return found;
}

/** The outermost elements with one of the names, at any depth. */
export function findAll(element: Element | undefined, ...names: string[]): Element[] {
  const found: Element[] = [];
  const search = (parent: Element): void => {
    for (const node of parent.children) {
      if (typeof node === 'string') continue;
      if (names.includes(node.name)) found.push(node);
      else search(node);
    }
  };
  if (element) search(element);
  return found;
}

export function textOf(node: Element | string | undefined): string {
  return typeof node === 'string' ? node : (node?.children.map(textOf).join('') ?? '');
}
