// As much of CSS as decides what a page says: what is hidden, set apart, raised, lowered or struck out.
import type { Element } from './markup.ts';

export type Style = Record<string, string | undefined>;

interface Step {
  tag: string;
  /** Each `.class` and `#id`. */
  marks: string[];
  /** The step before it must be its parent. */
  isChild: boolean;
}

interface Rule {
  steps: Step[];
  weight: number;
  style: Style;
}

const PROPERTY =
  /^(?:display|visibility|mso-hide|float|position|top|vertical-align|text-decoration(?:-line)?|font-family|(?:margin|padding)(?:-left|-right|-inline(?:-start|-end)?)?)$/;
const SIMPLE_SELECTOR = /^[-\w\s.#>*]+$/;
/** Bounds the time that one element can take. */
const MOST_RULES_A_KEY = 100;
const DEEPEST_CONDITION = 5;

function declarations(text: string): Style {
  const style: Style = {};
  for (const declaration of text.toLowerCase().split(';')) {
    const [name = '', value = ''] = declaration.split(':', 2);
    if (PROPERTY.test(name.trim())) style[name.trim()] = value.replace('!important', '').trim();
  }
  return style;
}

function stepsOf(selector: string): Step[] {
  return [...selector.matchAll(/(>\s*)?([^\s>]+)/g)].map(([, arrow, compound = '']) => ({
    tag: /^[\w-]*/.exec(compound)?.[0].toLowerCase() ?? '',
    marks: compound.match(/[.#][\w-]+/g) ?? [],
    isChild: arrow !== undefined,
  }));
}

function marksOf({ attributes }: Element): string[] {
  const classes = attributes.class?.split(/\s+/).map((name) => `.${name}`) ?? [];
  return attributes.id ? [...classes, `#${attributes.id}`] : classes;
}

/** An element on the way down from the root. */
interface Visited {
  name: string;
  marks: string[];
}

const fits = ({ tag, marks }: Step, visited: Visited | undefined): boolean =>
  visited !== undefined && (!tag || tag === visited.name) && marks.every((mark) => visited.marks.includes(mark));

function matches(steps: Step[], path: Visited[]): boolean {
  let at = path.length;
  let isNext = true;
  for (let index = steps.length - 1; index >= 0; index--) {
    const step = steps[index] as Step;
    at--;
    while (!isNext && at >= 0 && !fits(step, path[at])) at--;
    if (!fits(step, path[at])) return false;
    isNext = step.isChild;
  }
  return true;
}

/** By the last mark or tag of their selector. */
type Rules = Map<string, Rule[]>;

function addRule(index: Rules, selector: string, style: Style, order: number): void {
  const steps = SIMPLE_SELECTOR.test(selector) ? stepsOf(selector) : [];
  const last = steps.at(-1);
  if (!last) return;
  const marks = steps.flatMap((step) => step.marks);
  const specificity =
    marks.reduce((sum, mark) => sum + (mark[0] === '#' ? 1e4 : 100), 0) + steps.filter(({ tag }) => tag).length;
  const key = last.marks.at(-1) ?? last.tag;
  const rules = index.get(key) ?? [];
  if (rules.length < MOST_RULES_A_KEY) rules.push({ steps, style, weight: specificity * 1e7 + order });
  index.set(key, rules);
}

function parseRules(sheet: string): Rules {
  const index: Rules = new Map();
  const conditions: string[] = [];
  const css = sheet.replace(/\/\*[\s\S]*?(?:\*\/|$)|<!--|-->/g, '');
  let order = 0;
  for (const [, text = '', brace] of css.matchAll(/([^{}]*)([{}]|$)/g)) {
    if (brace === '{') conditions.push(text.slice(text.lastIndexOf(';') + 1).trim());
    if (brace !== '}') continue;
    const selectors = conditions.pop() ?? '';
    if (conditions.length > DEEPEST_CONDITION) continue;
    if (!conditions.every((one) => /^@(?:media(?!\s+print)|layer|supports)/.test(one))) continue;
    const style = declarations(text);
    // What only some screens hide is part of the page.
    if (conditions.some((one) => /^@(?!layer|media\s+(?:screen|all)$)/.test(one))) {
      if (style.display === 'none') delete style.display;
      delete style.visibility;
    }
    if (Object.keys(style).length > 0) for (const one of selectors.split(',')) addRule(index, one, style, order++);
  }
  return index;
}

/** The sections of a book mostly share their style sheets. */
let latest: { sheet: string; rules: Rules } | undefined;

/** Follows a walk through the page, so that selectors can see an element's ancestors. */
export class Cascade {
  readonly #rules: Rules;
  readonly #path: Visited[] = [];

  constructor(sheets: string[]) {
    const sheet = sheets.filter(Boolean).join('\n');
    if (latest?.sheet !== sheet) latest = { sheet, rules: parseRules(sheet) };
    this.#rules = latest.rules;
  }

  /** The element's own style, without what it inherits. `leave` must follow. */
  enter(element: Element): Style {
    const own = element.attributes.style ? declarations(element.attributes.style) : {};
    if (this.#rules.size === 0) return own;
    const marks = marksOf(element);
    this.#path.push({ name: element.name, marks });
    const rules: Rule[] = [];
    for (const key of ['', element.name, ...marks]) {
      for (const rule of this.#rules.get(key) ?? []) if (matches(rule.steps, this.#path)) rules.push(rule);
    }
    if (rules.length === 0) return own;
    return Object.assign({}, ...rules.sort((a, b) => a.weight - b.weight).map(({ style }) => style), own);
  }

  leave(): void {
    this.#path.pop();
  }
}
