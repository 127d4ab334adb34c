import { type Block, BULLET, embed, flatten, paragraph, toPage } from '../blocks.ts';
import { locked, unsupported } from '../refusals.ts';
import { type Look, Runs, tick } from '../runs.ts';
import { type Cell, spanOf, tableBlocks } from '../tables.ts';
import { attribute, child, childrenOf, type Element, findAll, parseXml, textOf } from '../text/markup.ts';
import { mathMlText } from '../text/math.ts';
import type { Parsed, Source } from '../types.ts';
import { Archive, resolvePart } from './archive.ts';
import { formatNumber } from './numbering.ts';
import { OdfLooks } from './odf-looks.ts';

/** Deleted text, the templates of indexes, reading aids, cached list numbers, prompts and the contents of pictures. */
const SKIPPED = /^(?:tracked-changes|.*-source|ruby-text|number|image|title|desc|placeholder|forms)$/;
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

const isHidden = (element: Element): boolean =>
  attribute(element, 'is-hidden') === 'true' ||
  (element.name === 'section' && attribute(element, 'display') === 'none');

/** What a form's control shows as entered. */
function controlValue(control: Element): string {
  if (control.name === 'checkbox' || control.name === 'radio') {
    const state = ['current-state', 'current-selected', 'state', 'selected']
      .map((name) => attribute(control, name))
      .find(Boolean);
    return `${tick(state === 'checked' || state === 'true')} ${attribute(control, 'label') ?? ''}`;
  }
  const chosen = childrenOf(control, 'option').filter((option) => attribute(option, 'current-selected') === 'true');
  if (chosen.length > 0) return chosen.map((option) => attribute(option, 'label')).join(', ');
  return control.name === 'password' ? '' : (attribute(control, 'current-value') ?? '');
}

/** The tick or the choice of a form's field that came from Word. */
function fieldValue(mark: Element): string {
  const values = (name: string): (string | undefined)[] =>
    childrenOf(mark, 'param')
      .filter((one) => attribute(one, 'name') === name)
      .map((one) => attribute(one, 'value'));
  if (attribute(mark, 'type')?.endsWith('FORMCHECKBOX')) return tick(values('Checkbox_Checked')[0] === 'true');
  return values('Dropdown_ListEntry')[Number(values('Dropdown_Selected')[0])] ?? '';
}

class OdtReader {
  readonly #listStyles: Map<string | undefined, Element>;
  readonly #looks: OdfLooks;
  readonly #controls: Map<string | undefined, Element>;
  readonly #archive: Archive;
  readonly #formulas = new Map<string, string>();
  /** The last number of each list style at each depth, for lists that continue. */
  readonly #counters = new Map<string, number>();

  constructor(styleSheets: Element[], archive: Archive) {
    const found = styleSheets.flatMap((sheet) => findAll(sheet, 'list-style', 'form', 'p'));
    const all = (name: string): Element[] => found.filter((element) => element.name === name);
    this.#listStyles = new Map(all('list-style').map((style) => [attribute(style, 'name'), style]));
    this.#looks = new OdfLooks(styleSheets);
    const controls = all('form').flatMap((form) => childrenOf(form));
    this.#controls = new Map(controls.map((control) => [attribute(control, 'id'), control]));
    this.#archive = archive;
  }

  blocks(elements: Element[]): Block[] {
    return elements.flatMap((element) => {
      const { name } = element;
      if (isHidden(element)) return [];
      if (name === 'table') return tableBlocks(findAll(element, 'table-row').map((row) => this.#cells(row)));
      if (name === 'list') return this.#list(element, 0);
      if (name === 'frame') return [...pictureBlocks(element), ...this.blocks(childrenOf(element))];
      if (name !== 'p' && name !== 'h') return SKIPPED.test(name) ? [] : this.blocks(childrenOf(element));
      const attached: Block[] = [];
      const style = attribute(element, 'style-name');
      if (findAll(element, 'hidden-paragraph').some(isHidden)) return [];
      const runs = new Runs();
      this.#inline(element, runs, attached, this.#looks.of(style));
      const text = runs.take();
      const isGone =
        !text.trim() && (this.#looks.of(style).hidden || child(element, 'change') || textOf(element).trim());
      if (isGone) return attached;
      const isTitle = style === 'Title' || this.#looks.parentOf(style) === 'Title';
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
        if (index > 0 || blocks.length === 0 || item.name !== 'list-item') return blocks;
        this.#counters.set(key, number);
        const [first] = blocks;
        return first?.kind === 'paragraph' ? blocks.with(0, { kind: 'item', text: first.text, marker, depth }) : blocks;
      });
    });
  }

  /** The text of a frame that holds a formula. */
  #formula(frame: Element): string | undefined {
    const object = child(frame, 'object');
    if (!object) return undefined;
    const inline = child(object, 'math');
    if (inline) return mathMlText(inline);
    const path = resolvePart('', `${attribute(object, 'href')}/content.xml`);
    const part = this.#archive.find(path);
    if (part?.length && !this.#formulas.has(path)) {
      const root = parseXml(part);
      this.#formulas.set(path, root.name === 'math' ? mathMlText(root) : '');
    }
    return this.#formulas.get(path) || undefined;
  }

  /** The text of an element that stands for it, and does not hold it. */
  #signOf(element: Element): string | undefined {
    if (element.name === 'frame') return this.#formula(element);
    if (element.name === 'fieldmark') return fieldValue(element);
    const control = element.name === 'control' && this.#controls.get(attribute(element, 'control'));
    return control ? ` ${controlValue(control)} ` : CHARACTERS.get(element.name);
  }

  /** Writes a paragraph's text to `runs`. Its notes and text boxes go to `attached`, and follow it. */
  #inline(parent: Element, runs: Runs, attached: Block[], look: Look): void {
    for (const node of parent.children) {
      if (typeof node === 'string') runs.add(node.replace(/[ \t\r\n]+/g, ' '), look);
      else if (!SKIPPED.test(node.name) && !isHidden(node)) this.#inlineElement(node, runs, attached, look);
    }
  }

  #inlineElement(element: Element, runs: Runs, attached: Block[], look: Look): void {
    const { name } = element;
    const sign = this.#signOf(element);
    if (sign !== undefined) runs.add(sign, { ...look, symbols: undefined });
    else if (name === 'note' || name === 'annotation') {
      if (look.hidden) return;
      const marker = name === 'note' ? `[${textOf(child(element, 'note-citation'))}]` : '';
      const label = marker || `Comment by ${textOf(child(element, 'creator')) || 'a reader'}:`;
      attached.push(paragraph(`${label} ${flatten(this.blocks(childrenOf(element)))}`));
      runs.add(marker);
    } else if (/^(?:frame|custom-shape|g|rect|ellipse)$/.test(name)) {
      for (const block of this.blocks([element])) attached.push(block);
    } else if (name === 'content-control' && attribute(element, 'showing-place-holder') === 'true') {
      if (attribute(element, 'checkbox') === 'true') runs.add(tick(attribute(element, 'checked') === 'true'));
    } else {
      if (name === 'a') runs.startLink();
      this.#inline(element, runs, attached, { ...look, ...this.#looks.of(attribute(element, 'style-name')) });
      if (name === 'a') runs.endLink(attribute(element, 'href'));
    }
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
  const reader = new OdtReader(sheet ? [sheet, content] : [content], archive);
  const blocks = reader.blocks(childrenOf(body));
  const margins = findAll(child(sheet, 'master-styles'), 'header', 'footer');
  const texts = new Set(margins.map((margin) => flatten(reader.blocks([margin]))));
  return {
    pages: [toPage([...blocks, ...[...texts].filter((text) => /\p{L}/u.test(text)).map(paragraph)])],
    notes: [],
  };
}
