import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { flatten, paragraph, toPage } from '../blocks.ts';
import { checkDepth } from '../limits.ts';
import { CUT_OFF_NOTE } from '../refusals.ts';
import type { Parsed, Source } from '../types.ts';
import { type ParagraphState, Story } from './rtf-story.ts';

const TOKEN = /\\([a-zA-Z]+)(-?\d+)? ?|\\'([\da-fA-F]{2})|\\([\s\S])|([{}])|([^\\{}\r\n]+)/g;
const HEADING_STYLE = /\\s(\d+)\b[^;{}]{0,2000}?\bheading (\d);/gi;

const SKIPPED =
  /^(?:fonttbl|colortbl|stylesheet|info|pict|objdata|fldinst|sp|shprslt|nonesttables|listtable|listoverridetable|xe|tc)$/;
/** Groups that are marked as optional, and hold text. */
const KEPT = /^(?:shpinst|footnote)$/;
const ASIDES = /^(?:footnote|shptxt|(?:header|footer)[lrf]?)$/;

const CHARACTERS = new Map(
  Object.entries({
    ...{ line: '\n', tab: '\t', nestcell: ', ', nestrow: '; ', emspace: ' ', enspace: ' ', bullet: '•' },
    ...{ emdash: '—', endash: '–', lquote: '‘', rquote: '’', ldblquote: '“', rdblquote: '”' },
    ...{ '~': ' ', _: '-', '\\': '\\', '{': '{', '}': '}' },
  }),
);

/** The code page of each `\fcharset`. */
const CODE_PAGES: Record<number, number> = {
  ...{ 77: 10_000, 128: 932, 129: 949, 134: 936, 136: 950, 161: 1253, 162: 1254, 163: 1258 },
  ...{ 177: 1255, 178: 1256, 186: 1257, 204: 1251, 222: 874, 238: 1250, 254: 437, 255: 850 },
};

interface Group extends ParagraphState {
  story: Story;
  /** The control word that began `story`, in the group that did. */
  opened?: string;
  skipped?: boolean;
  deleted?: boolean;
  inMarker?: boolean;
  font?: number;
  /** How many characters follow `\u` for readers without Unicode. */
  fallbackLength: number;
}

class RtfReader {
  readonly #source: string;
  readonly #headingStyles: Map<number, number>;
  readonly #body = new Story();
  readonly #margins = new Set<string>();
  readonly #outer: Group[] = [];
  readonly #fontPages = new Map<number | undefined, number | undefined>();
  #group: Group = { story: this.#body, fallbackLength: 1 };
  #codePage = 1252;
  #defaultFont: number | undefined;
  /** Bytes wait here, since a character may take two. */
  #bytes = '';
  #toSkip = 0;
  #optional = false;
  #cellContinues = false;
  #noteCount = 0;

  constructor(source: string) {
    this.#source = source;
    const styles = source.matchAll(HEADING_STYLE);
    this.#headingStyles = new Map(styles.map(([, style, level]) => [Number(style), Number(level)]));
  }

  read(): Parsed {
    const token = new RegExp(TOKEN);
    token.lastIndex = this.#source.indexOf('{');
    for (let match = token.exec(this.#source); match; match = token.exec(this.#source)) {
      const [, word, number, hex, symbol, brace, text] = match;
      if (hex || text) this.#addBytes(text ?? String.fromCharCode(Number.parseInt(hex ?? '', 16)));
      else this.#flush();
      if (word === 'bin') token.lastIndex += Math.max(0, Number(number ?? 0));
      else if (word || symbol) this.#control(word ?? symbol ?? '', number === undefined ? undefined : Number(number));
      else if (brace === '{') this.#open();
      else if (brace === '}') this.#close();
      if (this.#outer.length === 0) break;
    }
    this.#flush();
    const notes = this.#outer.length > 0 ? [CUT_OFF_NOTE] : [];
    while (this.#outer.length > 0) this.#close();
    const margins = [...this.#margins].filter((text) => /\p{L}/u.test(text)).map(paragraph);
    return { pages: [toPage([...this.#body.finish(), ...margins])], notes };
  }

  #open(): void {
    checkDepth(this.#outer.push(this.#group));
    this.#group = { ...this.#group, opened: undefined };
  }

  #close(): void {
    const { story, opened } = this.#group;
    this.#group = this.#outer.pop() ?? this.#group;
    this.#toSkip = 0;
    if (!opened) return;
    const blocks = story.finish();
    if (opened === 'shptxt') for (const block of blocks) this.#group.story.attached.push(block);
    else if (opened !== 'footnote') this.#margins.add(flatten(blocks));
    else {
      this.#write(`[${++this.#noteCount}]`);
      this.#group.story.attached.push(paragraph(`[${this.#noteCount}] ${flatten(blocks)}`));
    }
  }

  #addBytes(bytes: string): void {
    if (!this.#group.skipped) this.#bytes += bytes.slice(this.#toSkip);
    this.#toSkip = Math.max(0, this.#toSkip - bytes.length);
  }

  #flush(): void {
    if (!this.#bytes) return;
    const page = this.#fontPages.get(this.#group.font ?? this.#defaultFont) ?? this.#codePage;
    const encoding = { 10000: 'macintosh', 65001: 'utf8' }[page] ?? `cp${page}`;
    this.#write(iconv.decode(Buffer.from(this.#bytes, 'latin1'), iconv.encodingExists(encoding) ? encoding : 'cp1252'));
    this.#bytes = '';
  }

  #write(text: string): void {
    const { story, skipped, deleted, inMarker } = this.#group;
    if (!skipped && !deleted) story[inMarker ? 'marker' : 'text'] += text;
  }

  #control(word: string, value?: number): void {
    const group = this.#group;
    if (SKIPPED.test(word) || (this.#optional && !KEPT.test(word))) group.skipped = true;
    this.#optional = word === '*';
    this.#toSkip = 0;
    if (word === 'f') group.font = value;
    else if (word === 'fcharset') this.#fontPages.set(group.font, CODE_PAGES[value ?? 0]);
    else if (group.skipped) return;
    else if (ASIDES.test(word) && this.#outer.length > 1) {
      this.#group = { story: new Story(), opened: word, font: group.font, fallbackLength: group.fallbackLength };
    } else if (word === 'u') {
      this.#write(String.fromCharCode(value ?? 0));
      this.#toSkip = group.fallbackLength;
    } else {
      this.#write(CHARACTERS.get(word) ?? '');
      this.#setting(word, value);
      this.#structure(word);
    }
  }

  #setting(word: string, value?: number): void {
    const group = this.#group;
    if (word === 'ansicpg') this.#codePage = value || this.#codePage;
    else if (word === 'deff') this.#defaultFont = value;
    else if (word === 'uc') group.fallbackLength = Math.max(0, value ?? 1);
    else if (word === 'plain') Object.assign(group, { font: undefined, deleted: false });
    else if (word === 'pard') Object.assign(group, { inTable: false, headingLevel: undefined, listDepth: 0 });
    else if (word === 'deleted') group.deleted = value !== 0;
    else if (word === 'intbl') group.inTable = true;
    else if (word === 'listtext' || word === 'pntext') group.inMarker = true;
    else if (word === 'ilvl') group.listDepth = value;
    else if (word === 's') group.headingLevel = this.#headingStyles.get(value ?? 0);
    else if (word === 'outlinelevel' && (value ?? 0) < 9) group.headingLevel = (value ?? 0) + 1;
  }

  #structure(word: string): void {
    const { story } = this.#group;
    if (/^(?:par|sect|page|\r|\n)$/.test(word)) story.endParagraph(this.#group);
    else if (word === 'cell') story.endCell();
    else if (word === 'row') story.endRow();
    else if (word === 'trowd') story.continuing = [];
    else if (word === 'clvmrg') this.#cellContinues = true;
    else if (word === 'cellx') {
      story.continuing.push(this.#cellContinues);
      this.#cellContinues = false;
    }
  }
}

export function parseRtf({ bytes }: Source): Parsed {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (isAscii(buffer) || !isUtf8(buffer)) return new RtfReader(buffer.toString('latin1')).read();
  // Scripts and text editors put bare UTF-8 into RTF.
  const escaped = buffer.toString().replace(/[^\0-\x7f]/g, (unit) => `{\\u${unit.charCodeAt(0)}}`);
  return new RtfReader(escaped).read();
}
