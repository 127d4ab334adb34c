// Equations on one line, from MathML and from Office's own markup. Brackets keep what the layout showed.
import { script } from '../runs.ts';
import { attribute, child, childrenOf, type Element, textOf } from './markup.ts';

/** Holds the place of a fraction's or a script's edge, until it is known what stands beside it. */
const EDGE = '\ufffe';
const ACCENTS = new Map(Object.entries({ '^': '\u0302', ˆ: '\u0302', '¯': '\u0305', '‾': '\u0305', '~': '\u0303' }));

const finished = (text: string): string =>
  text
    .replace(/(?<=[\p{L}\p{N})!])\ufffe+(?=[\p{L}\p{N}(√])/gu, ' ')
    .replace(/[\ufffe\u2061-\u2064]/g, '')
    .replace(/\s+/g, ' ');

function isBracketed(text: string): boolean {
  let depth = 0;
  for (const sign of text.slice(0, -1)) {
    depth += sign === '(' ? 1 : sign === ')' ? -1 : 0;
    if (depth === 0) return false;
  }
  return text.startsWith('(') && text.endsWith(')');
}

/** In brackets, unless it is one number, one name or bracketed already. */
function term(part: string): string {
  const text = finished(part).trim();
  return /^(?:\d+(?:[.,]\d+)*|\p{L}\p{M}*|\p{L}{4,}|.?)[\p{No}!′]*$/u.test(text) || isBracketed(text)
    ? text
    : `(${text})`;
}

const fraction = (over: string, under: string): string => `${EDGE}${term(over)}/${term(under)}${EDGE}`;

function scripts(base: string, below = '', above = ''): string {
  const tail = script(finished(below).trim(), 'lowered') + script(finished(above).trim(), 'raised');
  const isCompound = tail && /.[-+−/×·=]/.test(base);
  return (isCompound ? term(base) : base.replace(/\ufffe$/, '')) + tail + (/[_^]/.test(tail) ? EDGE : '');
}

const root = (base: string, degree = ''): string =>
  `${EDGE}${script(finished(degree).trim(), 'raised')}√${term(base)}${EDGE}`;
const accented = (base: string, accent: string): string => term(base) + (ACCENTS.get(accent) ?? accent);
const matrix = (rows: string[][]): string => rows.map((row) => row.join(', ')).join('; ');

function fromMathMl(element: Element): string {
  const { name, attributes } = element;
  if (/^(?:mi|mn|mo|mtext|ms)$/.test(name)) {
    const text = name === 'mtext' ? textOf(element) : textOf(element).trim();
    return name === 'mn' || text.length < 2 ? text.replace(/[\u2062\u2064]/, EDGE) : EDGE + text + EDGE;
  }
  if (/^(?:annotation|annotation-xml|mphantom)$/.test(name)) return '';
  if (name === 'mtable') return matrix(childrenOf(element).map((row) => childrenOf(row).map(fromMathMl)));
  const parts = childrenOf(element).map(fromMathMl);
  const [first = '', second = '', third = ''] = parts;
  switch (name) {
    case 'mfrac':
      return Number.parseFloat(attributes.linethickness ?? '') === 0 ? `${first}; ${second}` : fraction(first, second);
    case 'mover':
      return ACCENTS.has(second) ? accented(first, second) : scripts(first, '', second);
    case 'msup':
      return scripts(first, '', second);
    case 'msub':
    case 'munder':
    case 'msubsup':
    case 'munderover':
      return scripts(first, second, third);
    case 'mmultiscripts': {
      const before = childrenOf(element).findIndex((node) => node.name === 'mprescripts');
      if (before < 0) return scripts(first, second, third);
      return ` ${scripts('', parts[before + 1], parts[before + 2])}${before > 1 ? scripts(first, second, third) : first}`;
    }
    case 'msqrt':
      return root(parts.join(''));
    case 'mroot':
      return root(first, second);
    case 'mfenced':
      return (attributes.open ?? '(') + parts.join(attributes.separators?.charAt(0) ?? ',') + (attributes.close ?? ')');
    case 'mspace':
      return ' ';
    default:
      return parts.length > 0 ? parts.join('') : textOf(element).trim();
  }
}

function fromOffice(element: Element | undefined): string {
  if (!element || /Pr$|^(?:del|moveFrom)$/.test(element.name)) return '';
  const { name } = element;
  const part = (role: string): string => fromOffice(child(element, role));
  const all = (parent: Element): string[] => childrenOf(parent, 'e').map(fromOffice);
  const setting = (key: string): string | undefined => attribute(child(element, `${name}Pr`, key), 'val');
  switch (name) {
    case 't':
      return textOf(element);
    case 'f':
      return setting('type') === 'noBar' ? `${part('num')}; ${part('den')}` : fraction(part('num'), part('den'));
    case 'sSup':
    case 'sSub':
    case 'sSubSup':
      return scripts(part('e'), part('sub'), part('sup'));
    case 'sPre':
      return ` ${scripts('', part('sub'), part('sup'))}${part('e')}`;
    case 'limLow':
      return scripts(part('e'), part('lim'));
    case 'limUpp':
      return scripts(part('e'), '', part('lim'));
    case 'rad':
      return root(part('e'), part('deg'));
    case 'd':
      return (setting('begChr') ?? '(') + all(element).join(setting('sepChr') ?? '|') + (setting('endChr') ?? ')');
    case 'nary':
      return `${scripts(setting('chr') ?? '∫', part('sub'), part('sup'))} ${part('e')}`;
    case 'func':
      return `${EDGE}${part('fName')}${EDGE}${term(part('e'))}${EDGE}`;
    case 'acc':
      return accented(part('e'), setting('chr') ?? '^');
    case 'bar':
      return accented(part('e'), setting('pos') === 'top' ? '¯' : '\u0332');
    case 'm':
      return matrix(childrenOf(element, 'mr').map(all));
    case 'eqArr':
      return all(element).join('; ').replaceAll('&', '');
    case 'oMathPara':
      return childrenOf(element, 'oMath').map(fromOffice).join('; ');
    default:
      return childrenOf(element).map(fromOffice).join('');
  }
}

/** A whole number in the text before a fraction must not join it. */
const apart = (text: string): string => text.replace(/^(?=\d+\/)/, ' ');

/** Of a `math` element. */
export const mathMlText = (math: Element): string => apart(finished(fromMathMl(math)));

/** Of an `oMath` or `oMathPara` element. */
export const officeMathText = (math: Element): string => apart(finished(fromOffice(math)));
