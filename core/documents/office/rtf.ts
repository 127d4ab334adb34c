import { isAscii, isUtf8 } from 'node:buffer';
import { type Block, flatten, paragraph, toPage } from '../blocks.ts';
import { checkDepth } from '../limits.ts';
import { CUT_OFF_NOTE } from '../refusals.ts';
import { type Look, shiftOf } from '../runs.ts';
import type { Element } from '../text/markup.ts';
import { officeMathText } from '../text/math.ts';
import type { Parsed, Source } from '../types.ts';
import { linkOfField } from './fields.ts';
import { RtfField } from './rtf-field.ts';
import { RtfFonts } from './rtf-fonts.ts';
import { type CellShape, type ParagraphState, Story } from './rtf-story.ts';

const TOKEN = /\\([a-zA-Z]+)(-?\d+)? ?|\\'([\da-fA-F]{2})|\\([\s\S])|([{}])|([^\\{}\r\n]+)/g;
const HEADING_STYLE = /\\s(\d+)\b[^;{}]{0,2000}?\bheading (\d);/gi;

const SKIPPED =
  /^(?:fonttbl|colortbl|stylesheet|info|pict|objdata|fldinst|mmathPict|sp|shprslt|nonesttables|listtable|listoverridetable|xe|tc)$/;
/** Groups that are marked as optional, and hold text. */
const KEPT = /^(?:shpinst|footnote|moMath|moMathPara)$/;
const ASIDES = /^(?:footnote|shptxt|(?:header|footer)[lrf]?)$/;

const CHARACTERS = new Map(
  Object.entries({
    ...{ line: '\n', tab: '\t', nestcell: ', ', nestrow: '; ', emspace: ' ', enspace: ' ', bullet: '•' },
    ...{ emdash: '—', endash: '–', lquote: '‘', rquote: '’', ldblquote: '“', rdblquote: '”' },
    ...{ '~': ' ', _: '-', '\\': '\\', '{': '{', '}': '}' },
  }),
);

/** In half points. Text that is moved less than this is only being lined up. */
const LEAST_SHIFT = 5;

interface Group extends ParagraphState, Look {
  story: Story;
  /** The control word that began `story`, in the group that did. */
  opened?: string;
  skipped?: boolean;
  deleted?: boolean;
  inMarker?: boolean;
  /** Where the text of a skipped group is of use. */
  collects?: 'fonttbl' | 'fldinst' | 'ffl';
  field?: RtfField;
  /** The part of an equation that is being read, as the element that it would be in a DOCX. */
  math?: Element;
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
  readonly #fonts = new RtfFonts();
  #group: Group = { story: this.#body, fallbackLength: 1 };
  /** Bytes wait here, since a character may take two. */
  #bytes = '';
  #toSkip = 0;
  #optional = false;
  #cell: CellShape = {};
  #noteCount = 0;

  constructor(source: string) {
    this.#source = source;
    const styles = source.matchAll(HEADING_STYLE);
    this.#headingStyles = new Map(styles.map(([, style, level]) => [Number(style), Number(level)]));
  }

  read(): { blocks: Block[]; notes: string[] } {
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
    return { blocks: [...this.#body.finish(), ...margins], notes };
  }

  #open(): void {
    checkDepth(this.#outer.push(this.#group));
    this.#group = { ...this.#group, opened: undefined };
  }

  #close(): void {
    const { story, opened, field, math } = this.#group;
    this.#group = this.#outer.pop() ?? this.#group;
    this.#toSkip = 0;
    if (field && field !== this.#group.field) this.#endField(field);
    if (math && !this.#group.math) this.#write(officeMathText(math), {});
    if (!opened) return;
    const blocks = story.finish();
    if (opened === 'shptxt') for (const block of blocks) this.#group.story.attached.push(block);
    else if (opened !== 'footnote') this.#margins.add(flatten(blocks));
    else {
      this.#write(`[${++this.#noteCount}]`, {});
      this.#group.story.attached.push(paragraph(`[${this.#noteCount}] ${flatten(blocks)}`));
    }
  }

  #endField(field: RtfField): void {
    const address = linkOfField(field.instruction);
    if (address && field.hasResult) this.#group.story.runs.endLink(address);
    else this.#write(field.drawn, {});
  }

  #addBytes(bytes: string): void {
    if (!this.#group.skipped || this.#group.collects) this.#bytes += bytes.slice(this.#toSkip);
    this.#toSkip = Math.max(0, this.#toSkip - bytes.length);
  }

  #flush(): void {
    if (!this.#bytes) return;
    const { font, collects } = this.#group;
    if (collects === 'fonttbl') this.#fonts.setName(font, this.#bytes);
    else this.#write(collects === 'fldinst' ? this.#bytes : this.#fonts.decode(this.#bytes, font));
    this.#bytes = '';
  }

  #write(text: string, look?: Look): void {
    const { story, skipped, deleted, hidden, shift, struck, inMarker, font, collects, field, math } = this.#group;
    if (!text) return;
    if (field && collects === 'fldinst') field.instruction += text;
    else if (field && collects === 'ffl') field.choices.push((field.choices.pop() ?? '') + text);
    else if (skipped || deleted || hidden) return;
    else if (inMarker) story.marker += text;
    else if (math) {
      math.children.push({ name: 't', attributes: {}, children: [text] });
      math.attributes.val += text;
    } else story.runs.add(text, look ?? { shift, struck, symbols: this.#fonts.symbolsOf(font) });
  }

  #control(word: string, value?: number): void {
    const group = this.#group;
    if (SKIPPED.test(word) || (this.#optional && !KEPT.test(word))) {
      group.skipped = true;
      group.collects = word === 'fonttbl' || word === 'fldinst' || word === 'ffl' ? word : undefined;
    }
    this.#optional = word === '*';
    this.#toSkip = 0;
    if (word === 'f') group.font = value;
    else if (word === 'fcharset') this.#fonts.setCharset(group.font, value ?? 0);
    else if (group.field && /^ff(?:l|res|defres)$/.test(word)) group.field.set(word, value);
    else if (group.skipped && !(group.collects && (word === 'u' || word === '\\'))) return;
    else if (ASIDES.test(word) && this.#outer.length > 1) {
      this.#group = { story: new Story(), opened: word, font: group.font, fallbackLength: group.fallbackLength };
    } else if (word === 'u') {
      const character = String.fromCharCode(value ?? 0);
      // Only the private range is a symbol font's own.
      this.#write(
        character,
        /[\uf020-\uf0ff]/.test(character) ? undefined : { shift: group.shift, struck: group.struck },
      );
      this.#toSkip = group.fallbackLength;
    } else {
      this.#write(CHARACTERS.get(word) ?? '');
      this.#setting(word, value);
      this.#look(word, value);
      this.#structure(word, value);
    }
  }

  #setting(word: string, value?: number): void {
    const group = this.#group;
    if (word === 'ansicpg') this.#fonts.codePage = value || this.#fonts.codePage;
    else if (word === 'deff') this.#fonts.defaultFont = value;
    else if (word === 'uc') group.fallbackLength = Math.max(0, value ?? 1);
    else if (word === 'pard')
      Object.assign(group, { inTable: false, headingLevel: undefined, listDepth: 0, isDropCapital: false });
    else if (word === 'dropcapli' || word === 'dropcapt') group.isDropCapital = value !== 0;
    else if (word === 'intbl') group.inTable = true;
    else if (word === 'listtext' || word === 'pntext') group.inMarker = true;
    else if (word === 'ilvl') group.listDepth = value;
    else if (word === 's') group.headingLevel = this.#headingStyles.get(value ?? 0);
    else if (word === 'outlinelevel' && (value ?? 0) < 9) group.headingLevel = (value ?? 0) + 1;
  }

  #look(word: string, value?: number): void {
    const group = this.#group;
    const isOn = value !== 0;
    if (word === 'plain')
      Object.assign(group, { font: undefined, shift: undefined, deleted: false, hidden: false, struck: false });
    else if (word === 'deleted') group.deleted = isOn;
    else if (word === 'v') group.hidden = isOn;
    else if (word === 'strike' || word === 'striked') group.struck = isOn;
    else if (word === 'super') group.shift = isOn ? 'raised' : undefined;
    else if (word === 'sub') group.shift = isOn ? 'lowered' : undefined;
    else if (word === 'nosupersub') group.shift = undefined;
    else if (word === 'up' || word === 'dn') {
      group.shift = shiftOf(Math.trunc((value ?? 6) / LEAST_SHIFT) * (word === 'up' ? 1 : -1));
    }
  }

  #structure(word: string, value?: number): void {
    const group = this.#group;
    const { story, field, math } = group;
    if (/^(?:par|sect|page|\r|\n)$/.test(word)) {
      // Without its mark, a paragraph runs on into the next.
      if (group.deleted) story.marker = '';
      else story.endParagraph(group);
    } else if (word === 'cell') story.endCell();
    else if (word === 'row') story.endRow();
    else if (word === 'trowd') story.shapes = [];
    else if (word === 'clvmrg') this.#cell.continues = true;
    else if (word === 'clmrg') this.#cell.covered = true;
    else if (word === 'cellx') {
      story.shapes.push({ ...this.#cell, edge: value });
      this.#cell = {};
    } else if (word === 'field') group.field = new RtfField();
    else if (word === 'fldrslt' && field) {
      field.hasResult = true;
      if (field.drawn) group.skipped = true;
      else if (linkOfField(field.instruction)) story.runs.startLink();
    } else if ((word === 'mmath' && !math) || (math && word[0] === 'm' && math === this.#outer.at(-1)?.math)) {
      group.math = { name: word.slice(1), attributes: { val: '' }, children: [] };
      math?.children.push(group.math);
    }
  }
}

export function readRtf(bytes: Uint8Array): { blocks: Block[]; notes: string[] } {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (isAscii(buffer) || !isUtf8(buffer)) return new RtfReader(buffer.toString('latin1')).read();
  // Scripts and text editors put bare UTF-8 into RTF.
  const escaped = buffer.toString().replace(/[^\0-\x7f]/g, (unit) => `{\\u${unit.charCodeAt(0)}}`);
  return new RtfReader(escaped).read();
}

export function parseRtf({ bytes }: Source): Parsed {
  const { blocks, notes } = readRtf(bytes);
  return { pages: [toPage(blocks)], notes };
}
