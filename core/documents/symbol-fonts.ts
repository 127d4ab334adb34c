// Fonts that draw signs in the places of letters: a file holds "m", and its reader sees "µ".

const from = (first: number, signs: string): [number, string][] => [...signs].map((sign, at) => [first + at, sign]);

const SYMBOL = new Map([
  ...from(0x20, ' !∀#∃%&∋()*+,−./0123456789:;<=>?≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_‾αβχδεφγηιϕκλµνοπθρστυϖωξψζ{|}∼'),
  ...from(0xa0, '€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…⏐⎯↵ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓◊⟨®©™∑⎛⎜⎝⎡⎢⎣⎧⎨⎩⎪'),
  ...from(0xf1, '⟩∫⌠⎮⌡⎞⎟⎠⎤⎥⎦⎫⎬⎭'),
]);

/** Of the picture fonts, only the signs that say something: ticks, boxes, arrows and faces. */
const WINGDINGS = new Map([
  ...from(0x28, '☎✆✉✉'),
  ...from(0x4a, '☺😐☹'),
  ...from(0x6c, '●❍■☐☐☐☐'),
  ...from(0x78, '☒'),
  ...from(0x81, '①②③④⑤⑥⑦⑧⑨⑩'),
  ...from(0xa1, '○'),
  ...from(0xa4, '◉'),
  ...from(0xa8, '☐'),
  ...from(0xab, '★'),
  ...from(0xdf, '←→↑↓'),
  ...from(0xe7, '←→↑↓'),
  ...from(0xef, '⇦⇨⇧⇩'),
  ...from(0xfb, '✗✓☒☑'),
]);
const WINGDINGS_2 = new Map([...from(0x4f, '✗✓☒☑☒☒'), ...from(0xa3, '☐')]);
const WEBDINGS = new Map([...from(0x61, '✓'), ...from(0x63, '☐'), ...from(0x72, '✗')]);

export type SymbolFont = ReadonlyMap<number, string>;

const FONTS = new Map<string, SymbolFont>(
  Object.entries({
    symbol: SYMBOL,
    symbolmt: SYMBOL,
    standardsymbolsps: SYMBOL,
    standardsymbolsl: SYMBOL,
    wingdings: WINGDINGS,
    wingdings2: WINGDINGS_2,
    wingdings3: new Map(),
    webdings: WEBDINGS,
  }),
);

/** Nothing for a font of letters. Of a list of fonts, the first counts. */
export function symbolFont(name: string | undefined): SymbolFont | undefined {
  return name ? FONTS.get(name.replace(/,.*|[\s'"]/gs, '').toLowerCase()) : undefined;
}

/** Programs store a sign as its byte, or at that place after U+F000. A plain µ is never meant as ∝. */
export function fromSymbolFont(text: string, font: SymbolFont): string {
  return text.replace(/[!-~¡-´¶-ÿ\uf020-\uf0ff]/g, (stored) => {
    const code = stored.charCodeAt(0) & 0xff;
    return font.get(code) ?? (code === 0x20 ? ' ' : '•');
  });
}
