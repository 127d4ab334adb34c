import iconv from 'iconv-lite';
import { type SymbolFont, symbolFont } from '../symbol-fonts.ts';

/** The code page of each `\fcharset`. */
const CODE_PAGES: Record<number, number> = {
  ...{ 77: 10_000, 128: 932, 129: 949, 134: 936, 136: 950, 161: 1253, 162: 1254, 163: 1258 },
  ...{ 177: 1255, 178: 1256, 186: 1257, 204: 1251, 222: 874, 238: 1250, 254: 437, 255: 850 },
};

type Font = number | undefined;

/** An RTF file's fonts, which say what its bytes mean. */
export class RtfFonts {
  codePage = 1252;
  defaultFont: Font;
  readonly #pages = new Map<Font, number | undefined>();
  readonly #symbols = new Map<Font, SymbolFont | undefined>();

  setCharset(font: Font, charset: number): void {
    this.#pages.set(font, CODE_PAGES[charset]);
  }

  setName(font: Font, entry: string): void {
    const name = entry.replace(/;.*/s, '').trim();
    if (name) this.#symbols.set(font, symbolFont(name));
  }

  symbolsOf(font: Font): SymbolFont | undefined {
    return this.#symbols.get(font ?? this.defaultFont);
  }

  /** `bytes` has a character for each byte. Those of a symbol font stay as they are. */
  decode(bytes: string, font: Font): string {
    if (this.symbolsOf(font)) return bytes;
    const page = this.#pages.get(font ?? this.defaultFont) ?? this.codePage;
    const encoding = { 10000: 'macintosh', 65001: 'utf8' }[page] ?? `cp${page}`;
    return iconv.decode(Buffer.from(bytes, 'latin1'), iconv.encodingExists(encoding) ? encoding : 'cp1252');
  }
}
