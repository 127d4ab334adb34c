// How text looks in each of an OpenDocument file's styles.
import { type Look, shiftOf } from '../runs.ts';
import { symbolFont } from '../symbol-fonts.ts';
import { attribute, child, type Element, findAll } from '../text/markup.ts';

/** In per cent of the font's height. Text that is moved less than this is only being lined up. */
const LEAST_SHIFT = 10;

export class OdfLooks {
  readonly #styles: Map<string | undefined, Element>;
  /** Styles name a font by an alias, such as "Symbol1". */
  readonly #families: Map<string | undefined, string | undefined>;
  readonly #looks = new Map<string | undefined, Look>([[undefined, {}]]);

  constructor(styleSheets: Element[]) {
    const found = styleSheets.flatMap((sheet) => findAll(sheet, 'style', 'font-face', 'body'));
    const all = (name: string): Element[] => found.filter((element) => element.name === name);
    this.#styles = new Map(all('style').map((style) => [attribute(style, 'name'), style]));
    this.#families = new Map(all('font-face').map((face) => [attribute(face, 'name'), attribute(face, 'font-family')]));
  }

  parentOf(name: string | undefined): string | undefined {
    return attribute(this.#styles.get(name), 'parent-style-name');
  }

  /** Holds only what the style and its parents name, so that it can be laid over the look around it. */
  of(name: string | undefined): Look {
    const known = this.#looks.get(name);
    if (known) return known;
    const lineage = new Set<string>();
    for (let one = name; one !== undefined && !lineage.has(one); one = this.parentOf(one)) lineage.add(one);
    const look: Look = Object.assign({}, ...[...lineage].reverse().map((one) => this.#own(one)));
    this.#looks.set(name, look);
    return look;
  }

  #own(name: string): Look {
    const settings = child(this.#styles.get(name), 'text-properties');
    const position = attribute(settings, 'text-position');
    const line = attribute(settings, 'text-line-through-style') ?? attribute(settings, 'text-line-through-type');
    const display = attribute(settings, 'display');
    const alias = attribute(settings, 'font-name');
    const font = this.#families.get(alias) ?? alias ?? attribute(settings, 'font-family');
    const offset = position?.replace('super', '33').replace('sub', '-33');
    return {
      ...(offset && { shift: shiftOf(Math.trunc(Number.parseFloat(offset) / LEAST_SHIFT)) }),
      ...(line && { struck: line !== 'none' }),
      ...(display && { hidden: display === 'none' }),
      ...(font && { symbols: symbolFont(font) }),
    };
  }
}
