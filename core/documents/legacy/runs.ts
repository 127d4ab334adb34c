// Text whose look carries meaning, as plain text that keeps it: 10⁴ is not 104.

export interface Look {
  position?: 'raised' | 'lowered';
  isStruck?: boolean;
  isHidden?: boolean;
  font?: string;
}

export interface Run extends Look {
  text: string;
}

const LEVEL = '0123456789+-−=()';
const SHIFTED = { raised: '⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾', lowered: '₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎' };
/** What the font Symbol draws for the codes from 0x20 and from 0xA0. */
const SYMBOL_LOW = ' !∀#∃%&∋()∗+,−./0123456789:;<=>?≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_‾αβχδεφγηιϕκλµνοπθρστυϖωξψζ{|}∼';
const SYMBOL_HIGH = '€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…⏐⎯↵ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓◊〈®©™∑⎛⎜⎝⎡⎢⎣⎧⎨⎩⎪ 〉∫';
const WINGDINGS: Record<number, string> = {
  111: '☐',
  113: '☐',
  120: '☒',
  168: '☐',
  224: '→',
  232: '→',
  251: '✗',
  252: '✓',
  253: '☒',
  254: '☑',
};

/** Office keeps the signs of such fonts at their own codes, or at those plus 0xF000. */
function asDrawn(text: string, font = ''): string {
  if (/^wingdings$/i.test(font))
    return text.replace(/[!-ÿ\uf021-\uf0ff]/g, (sign) => WINGDINGS[sign.charCodeAt(0) & 255] ?? '•');
  if (!/^symbol$/i.test(font)) return text;
  return text.replace(/[ -~¡-´¶-ÿ\uf020-\uf0ff]/g, (sign) => {
    const code = sign.charCodeAt(0) & 255;
    return SYMBOL_LOW[code - 0x20] ?? SYMBOL_HIGH[code - 0xa0] ?? sign;
  });
}

function show({ text, position, isStruck }: Run): string {
  const core = text.trim();
  if (!core || (!position && !isStruck)) return text;
  // The "th" of 4th stays as it is.
  const shifted =
    position && /\d/.test(core)
      ? [...core].map((sign) => SHIFTED[position][LEVEL.indexOf(sign)] ?? sign).join('')
      : core;
  return text.replace(core, () => (isStruck ? `[struck out: ${shifted}]` : shifted));
}

export function joinRuns(runs: Iterable<Run>): string {
  const joined: Run[] = [];
  for (const run of runs) {
    if (run.isHidden || !run.text) continue;
    const [last, text] = [joined.at(-1), asDrawn(run.text, run.font)];
    if (last && last.position === run.position && !last.isStruck === !run.isStruck) last.text += text;
    else joined.push({ ...run, text });
  }
  return joined.map(show).join('');
}

/** What follows a link's words, unless they spell its address already. */
export function linkSuffix(words: string, address = ''): string {
  const bare = address.replace(/^(?:https?:\/\/|mailto:)/i, '').replace(/\/$/, '');
  return /^(?:https?|ftp|mailto):/i.test(address) && !words.includes(bare) ? ` (${address})` : '';
}
