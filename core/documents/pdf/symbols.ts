// Which letters a glyph stands for, where its font says so in a code of its own.

export type SymbolTable = Map<string, string>;

const PRIVATE_AREA = 0xf000;

/** Each entry holds a code and the characters from it on. A symbol comes under its code, or in the private area. */
function toTable(stretches: [number, string][], isOwn: (character: string) => boolean): SymbolTable {
  const table: SymbolTable = new Map();
  for (const [first, characters] of stretches) {
    for (const [index, character] of [...characters].entries()) {
      const plain = String.fromCharCode(first + index);
      if (!isOwn(plain)) table.set(plain, character);
      table.set(String.fromCharCode(PRIVATE_AREA + first + index), character);
    }
  }
  return table;
}

const SYMBOL_CODES: [number, string][] = [
  [0x20, ' !∀#∃%&∋()∗+,−./0123456789:;<=>?≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_‾αβχδεφγηιϕκλµνοπθρστυϖωξψζ{|}∼'],
  [0xa0, '€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…⏐⎯↵ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓◊⟨®©™∑⎛⎜⎝⎡⎢⎣⎧⎨⎩⎪'],
  [0xf1, '⟩∫⌠⎮⌡⎞⎟⎠⎤⎥⎦⎫⎬⎭'],
];
const SYMBOL = toTable(SYMBOL_CODES, (plain) => plain === '-' || SYMBOL_CODES.some(([, all]) => all.includes(plain)));
const WINGDINGS = toTable(
  [
    [0x6f, '☐☐☐☐'],
    [0x78, '☒'],
    [0xa8, '☐'],
    [0xfb, '✗✓☒☑'],
  ],
  () => false,
);
const WINGDINGS_2 = toTable(
  [
    [0x4f, '✗✓☒☑☒☒'],
    [0xa3, '☐'],
  ],
  () => false,
);

export function symbolTableOf(fontName: string): SymbolTable | undefined {
  const name = fontName.replace(/^[A-Z]{6}\+/, '');
  if (/^(?:Symbol(?:MT|PS)?|StandardSym\w*)(?:$|[-,])/i.test(name)) return SYMBOL;
  if (/^Wingdings[- ]?2/i.test(name)) return WINGDINGS_2;
  return /^Wingdings(?![- ]?3)/i.test(name) ? WINGDINGS : undefined;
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
