// What an element's name, attributes and style mean for its text.
import { type Look, type Shift, shiftOf, tick } from '../runs.ts';
import { symbolFont } from '../symbol-fonts.ts';
import type { Style } from './css.ts';
import { type Element, findAll, textOf } from './markup.ts';

/** The usual names for a row of items, in the style sheets that a saved page comes without. */
const ROW_CLASS = /(?:^|\s)(?:d-|inline-|d-inline-)?(?:flex|grid)(?:\s|$)/;
const SHIFTS = new Map<string | undefined, Shift>(
  Object.entries({ sup: 'raised', super: 'raised', sub: 'lowered' } as const),
);

/** A page that hides all of itself is shown by its scripts. */
export function isRemoved({ name, attributes }: Element, style: Style): boolean {
  const byAttribute = attributes.hidden !== undefined && attributes.hidden !== 'until-found' && !style.display;
  return (style.display === 'none' || style['mso-hide'] === 'all' || byAttribute) && name !== 'body' && name !== 'html';
}

function shiftIn({ name }: Element, style: Style): Shift | undefined {
  const named = SHIFTS.get(name) ?? SHIFTS.get(style['vertical-align']);
  if (named || name !== 'span') return named;
  const offset = style['vertical-align'] ? Number.parseFloat(style['vertical-align']) : 0;
  const moved = style.position === 'relative' && style.top?.endsWith('em') ? -Number.parseFloat(style.top) : 0;
  // A pixel or two only lines text up.
  return shiftOf(style['vertical-align']?.endsWith('px') ? Math.trunc(offset / 3) : offset || Math.trunc(moved / 0.25));
}

export function lookWithin(element: Element, style: Style, outer: Look): Look {
  const { name, attributes } = element;
  const font = style['font-family'] ?? attributes.face;
  const lines = style['text-decoration-line'] ?? style['text-decoration'];
  const visibility = name === 'body' || name === 'html' ? undefined : style.visibility;
  return {
    shift: shiftIn(element, style) ?? outer.shift,
    struck:
      outer.struck || (lines ? lines.includes('line-through') : name === 's' || name === 'strike' || name === 'del'),
    hidden: visibility ? visibility === 'hidden' || visibility === 'collapse' : outer.hidden,
    symbols: font ? symbolFont(font) : outer.symbols,
  };
}

export const spreadsChildren = ({ attributes }: Element, { display }: Style): boolean =>
  display ? /flex|grid/.test(display) : attributes.class !== undefined && ROW_CLASS.test(attributes.class);

export const isFloated = (style: Style): boolean => style.float !== undefined && style.float !== 'none';

/** Whether space parts an element from the text on its line. */
export function standsApart({ name }: Element, style: Style): boolean {
  if (name === 'button' || name === 'label' || isFloated(style)) return true;
  for (const property in style) {
    const value = style[property] ?? '';
    if (property === 'display' && /^(?:inline-|table-cell)/.test(value)) return true;
    if (property === 'position' && /^(?:absolute|fixed)/.test(value)) return true;
    if (!/^(?:margin|padding)/.test(property)) continue;
    const [all = '', right = all, , left = right] = value.split(/\s+/);
    const sides = property.includes('-') ? [all, right] : [right, left];
    // A hair's breadth is kerning.
    if (sides.some((side) => side === 'auto' || Number.parseFloat(side) >= (/p[xt]$/.test(side) ? 2 : 0.15)))
      return true;
  }
  return false;
}

/** What a form's control shows as entered. Its prompt, and the choices not made, are not. */
export function enteredValue(control: Element): string {
  const { type = 'text', value = '', checked } = control.attributes;
  if (control.name === 'select') {
    const chosen = findAll(control, 'option').filter(
      ({ attributes }) => 'selected' in attributes && !('disabled' in attributes) && attributes.value !== '',
    );
    return chosen.map(textOf).join(', ');
  }
  if (/^(?:checkbox|radio)$/i.test(type)) return tick(checked !== undefined);
  return /^(?:hidden|password|submit|reset|button|image|file)$/i.test(type) ? '' : value;
}
