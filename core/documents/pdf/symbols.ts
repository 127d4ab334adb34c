// Which letters a glyph stands for, where its font says so in a code of its own.
import { symbolFont } from '../symbol-fonts.ts';

export type SymbolTable = Map<string, string>;

const PRIVATE_AREA = 0xf000;

/** A sign comes under its code, or in the private area. Under the code of another of the font's signs, it is that one. */
export function symbolTableOf(fontName: string): SymbolTable | undefined {
  const family = /^(?:[A-Z]{6}\+)?([^-,]*)(?:-([23]))?/.exec(fontName)?.slice(1).join('');
  const font = symbolFont(family?.replace(/^SymbolPS$/i, 'Symbol').replace(/^StandardSym\w*/i, 'Symbol'));
  if (!font?.size) return undefined;
  const signs = new Set(['-', ...font.values()]);
  const table: SymbolTable = new Map();
  for (const [code, sign] of font) {
    const plain = String.fromCharCode(code);
    if (!signs.has(plain)) table.set(plain, sign);
    table.set(String.fromCharCode(PRIVATE_AREA + code), sign);
  }
  return table;
}

/** One space for any kind of space, and nothing for a mark that only steers the layout. */
export function lettersOf(unicode: string, takesRoom: boolean, symbols?: SymbolTable): string {
  const text = symbols?.get(unicode) ?? unicode ?? '';
  if (text > ' ' && text < '\x7f') return text;
  // Many fonts have one glyph for both hyphens.
  if (text === '\u00ad') return takesRoom ? '-' : '';
  if (/^\s+$/.test(text)) return ' ';
  return /^\p{Cf}$/u.test(text) ? '' : text;
}
