// What Word's styles and list definitions make of a paragraph: a heading, a list item or plain text.
import { type Block, BULLET, paragraph } from '../blocks.ts';
import type { Look } from '../runs.ts';
import { attribute, child, childrenOf, type Element } from '../text/markup.ts';
import { lookOfStyles } from './docx-looks.ts';
import { formatNumber } from './numbering.ts';
import type { Part } from './office.ts';

const NUMBER_STYLES: Record<string, string> = {
  lowerLetter: 'a',
  upperLetter: 'A',
  lowerRoman: 'i',
  upperRoman: 'I',
  decimalZero: '01',
};
const LEVELS = 9;

export const valueAt = (element: Element | undefined, ...path: string[]): string | undefined =>
  attribute(child(element, ...path), 'val');

const byAttribute = (elements: Element[], name: string): Map<string | undefined, Element> =>
  new Map(elements.map((element) => [attribute(element, name), element]));

export class ParagraphStyles {
  readonly #styles: Map<string | undefined, Element>;
  readonly #lists: Map<string | undefined, Element>;
  readonly #definitions: Map<string | undefined, Element>;
  /** Lists that share a definition count on from one another. */
  readonly #counters = new Map<Element, number[]>();
  readonly #restarted = new Set<Element>();
  readonly #looks = new Map<string | undefined, Look>();

  constructor(document: Part) {
    const numbering = document.related('numbering')[0]?.xml();
    this.#styles = byAttribute(childrenOf(document.related('styles')[0]?.xml(), 'style'), 'styleId');
    this.#lists = byAttribute(childrenOf(numbering, 'num'), 'numId');
    this.#definitions = byAttribute(childrenOf(numbering, 'abstractNum'), 'abstractNumId');
  }

  /** A style, then those that it is based on. */
  #lineage(styleId: string | undefined): Element[] {
    const styles = new Set<Element>();
    for (let style = this.#styles.get(styleId ?? ''); style && !styles.has(style); ) {
      styles.add(style);
      style = this.#styles.get(valueAt(style, 'basedOn') ?? '');
    }
    return [...styles];
  }

  /** Of a paragraph's style or a run's. */
  lookOf(styleId: string | undefined): Look {
    const look = this.#looks.get(styleId) ?? lookOfStyles(this.#lineage(styleId));
    this.#looks.set(styleId, look);
    return look;
  }

  /** Counts the paragraph in its list, so each must come here once and in order. */
  blockOf(element: Element, text: string): Block {
    const styleId = valueAt(element, 'pPr', 'pStyle');
    const styles = this.#lineage(styleId);
    const inherited = (...path: string[]): string | undefined =>
      [element, ...styles].map((holder) => valueAt(holder, 'pPr', ...path)).find((value) => value !== undefined);

    const depth = Math.min(Math.max(0, Number(inherited('numPr', 'ilvl')) || 0), LEVELS - 1);
    const marker = this.#marker(this.#lists.get(inherited('numPr', 'numId') ?? ''), depth);
    // A style's id is translated, and its name is not.
    const name = valueAt(styles[0], 'name') ?? styleId ?? '';
    const named = /^title$/i.test(name) ? '0' : /^heading ?(\d)$/i.exec(name)?.[1];
    const level = named ? Number(named) : Number(inherited('outlineLvl') ?? LEVELS) + 1;
    if (level <= LEVELS) return { kind: 'heading', level, text: text.trim() && `${marker} ${text}` };
    return marker ? { kind: 'item', text, marker, depth } : paragraph(text);
  }

  #marker(list: Element | undefined, depth: number): string {
    const definition = this.#definitionOf(list);
    if (!definition) return '';
    const at = (parent: Element | undefined, name: string, index: number): Element | undefined =>
      childrenOf(parent, name).find((element) => attribute(element, 'ilvl') === String(index));
    const levelAt = (index: number): Element | undefined =>
      child(at(list, 'lvlOverride', index), 'lvl') ?? at(definition, 'lvl', index);
    const startAt = (index: number): number =>
      Number(valueAt(at(list, 'lvlOverride', index), 'startOverride') ?? valueAt(levelAt(index), 'start') ?? 1);

    const counters = this.#counters.get(definition)?.slice(0, depth + 1) ?? [];
    const restart = child(at(list, 'lvlOverride', depth), 'startOverride');
    const previous = restart && !this.#restarted.has(restart) ? undefined : counters[depth];
    if (restart) this.#restarted.add(restart);
    counters[depth] = previous === undefined ? startAt(depth) : previous + 1;
    this.#counters.set(definition, counters);

    const level = levelAt(depth);
    if (valueAt(level, 'numFmt') === 'bullet') return BULLET;
    return (valueAt(level, 'lvlText') ?? '').replace(/%([1-9])/g, (_, digit: string) => {
      const index = Number(digit) - 1;
      const style = child(level, 'isLgl') ? 'decimal' : valueAt(levelAt(index), 'numFmt');
      if (style === 'none') return '';
      return formatNumber(counters[index] ?? startAt(index), NUMBER_STYLES[style ?? '']);
    });
  }

  /** A definition may only point to a list style, which points to the real one. */
  #definitionOf(list: Element | undefined): Element | undefined {
    const of = (one: Element | undefined): Element | undefined =>
      this.#definitions.get(valueAt(one, 'abstractNumId') ?? '');
    const style = this.#styles.get(valueAt(of(list), 'numStyleLink') ?? '');
    return of(this.#lists.get(valueAt(style, 'pPr', 'numPr', 'numId') ?? '')) ?? of(list);
  }
}
