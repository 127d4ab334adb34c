// The figures of Office files and books. What a picture says joins its page's text, where search and citations find it.
import { type Image, loadImage } from '@napi-rs/canvas';
import { imageSize } from 'image-size';
import type { Span } from '../../text/sentences.ts';
import { oneLine } from '../blocks.ts';
import { Ocr } from '../ocr/ocr.ts';
import { MOST_PIXELS, toPicture } from '../ocr/picture.ts';
import { unpackPicture } from '../office/archive.ts';
import type { OnProgress, Parsed, ParsedPage, Source } from '../types.ts';
import { drawChart } from './draw-chart.ts';
import { Gallery, LONGEST_SHAPE, REPEATS, resized, type StoredImage, toStoredImage } from './gallery.ts';
import type { Embedded, ParsedFigure } from './types.ts';
import { captionLabel, describeFigure, isScanOfText, mentionsOf } from './words.ts';

type Placed = Embedded & { at: number };

const FORMATS = new Set(['png', 'jpg', 'gif', 'webp', 'bmp']);
/** Of the shorter side. Below these a picture is a logo, a bullet or an icon. */
const SMALLEST = { pixels: 100, inches: 0.8 };
const ORNAMENT = /(?:^|[^a-z])(?:logo|cover|titlepage)\d*(?:\.\w+)?$/i;
const OCR_SIDE = 1600;
const MOST_ENLARGEMENT = 2;
/** Characters on either side that are searched for a paragraph's end, and for sentences that refer to a figure. */
const REACH = 5000;
const BESIDE = 150;

/** The paragraphs on either side of a place between two. */
function neighbours(text: string, at: number): Record<'before' | 'after', Span & { text: string }> {
  const cut = (start: number, end: number) => ({ start, end, text: text.slice(start, end) });
  const next = at + (/^\n*/.exec(text.slice(at, at + 2))?.[0].length ?? 0);
  const before = text.slice(Math.max(0, at - REACH), at).split('\n\n');
  const [after = ''] = text.slice(next, next + REACH).split('\n\n', 1);
  return { before: cut(at - (before.at(-1) ?? '').length, at), after: cut(next, next + after.length) };
}

/** What a page says around a picture or a chart. `spans` are its caption and data, or else the paragraph beside it. */
function settingOf({ text, headings }: Pick<ParsedPage, 'text' | 'headings'>, placed: Placed) {
  const { before, after: next } = neighbours(text, placed.at);
  const data = 'chart' in placed && { start: next.start, end: Math.min(next.start + placed.length, text.length) };
  const after = data ? neighbours(text, data.end).after : next;
  const caption = [after, before].find((paragraph) => captionLabel(paragraph.text));
  const alt = 'alt' in placed ? oneLine(placed.alt.replace(/Description automatically generated.*/s, '')) : '';
  const name = 'chart' in placed ? placed.chart.title : alt;
  const heading = headings.findLast(({ start }) => start <= placed.at)?.title ?? '';
  const beside = new Set([heading, before.text.slice(-BESIDE), after.text.slice(0, BESIDE)]);
  const own = [data, caption].filter((span) => !!span);
  return {
    hasCaption: caption !== undefined,
    spans: own.length > 0 ? own : [before.text ? before : after],
    /** A book's text holds it already. */
    missingAlt: before.text.includes(alt) ? '' : alt,
    caption: caption?.text ?? name,
    inside: data ? text.slice(data.start, data.end) : caption ? alt : '',
    nearby:
      mentionsOf(caption?.text ?? '', text.slice(Math.max(0, placed.at - REACH), placed.at + REACH)) ||
      [...beside].filter((part) => part !== alt && !captionLabel(part)).join(' '),
  };
}

/** Puts a paragraph into a page, and moves what follows it. Returns its span. */
function insert(page: ParsedPage, at: number, paragraph: string, others: Span[]): Span {
  const added = at > 0 ? `\n\n${paragraph}` : `${paragraph}${page.text && '\n\n'}`;
  page.text = page.text.slice(0, at) + added + page.text.slice(at);
  for (const span of [...page.headings, ...(page.tables ?? []), ...others]) {
    if (span.start < at || span.end === 0) continue;
    span.start += added.length;
    span.end += added.length;
    if ('headerEnd' in span) (span.headerEnd as number) += added.length;
  }
  const start = at > 0 ? at + 2 : 0;
  return { start, end: start + paragraph.length };
}

/** Nothing for a picture that is too small or too narrow to be a figure. */
async function decode(archive: Uint8Array, path: string): Promise<Image | undefined> {
  const bytes = unpackPicture(archive, path);
  if (!bytes) return undefined;
  const { type = '', width, height } = imageSize(bytes);
  const [short, long] = [Math.min(width, height), Math.max(width, height)];
  if (short < SMALLEST.pixels || long > LONGEST_SHAPE * short) return undefined;
  if (!FORMATS.has(type) || width * height > MOST_PIXELS) throw new Error('The picture cannot be decoded.');
  return loadImage(Buffer.from(bytes));
}

class EmbeddedReader {
  readonly gallery = new Gallery();
  readonly #archive: Uint8Array;
  readonly #ocr: Ocr;
  readonly #uses: Map<string, unknown[]>;

  constructor(archive: Uint8Array, ocr: Ocr, all: Placed[]) {
    this.#archive = archive;
    this.#ocr = ocr;
    this.#uses = Map.groupBy(all, (placed) => ('path' in placed ? placed.path : ''));
  }

  async read(page: ParsedPage, onRead: () => void): Promise<ParsedFigure[]> {
    const original = { text: page.text, headings: structuredClone(page.headings) };
    const figures: ParsedFigure[] = [];
    for (const placed of page.embedded ?? []) {
      const setting = settingOf(original, placed);
      const taken = await this.gallery.attempt(() => this.#take(placed, setting.hasCaption));
      onRead();
      if (!taken) continue;
      const { lines, ...image } = taken;
      // Every insertion so far lies before this one.
      const shift = page.text.length - original.text.length;
      const spans = setting.spans.map(({ start, end }) => ({ start: start + shift, end: end + shift }));
      const words = [setting.missingAlt, ...lines].filter(Boolean).join('\n');
      const inserted = words ? [insert(page, placed.at + shift, words, [...figures, ...spans])] : [];
      if (!setting.hasCaption && isScanOfText(lines)) continue;
      const own = words && !setting.hasCaption ? inserted : [...inserted, ...spans];
      figures.push({
        page: page.page,
        start: Math.min(...own.map(({ start }) => start)),
        end: Math.max(...own.map(({ end }) => end)),
        ...image,
        ...describeFigure({ ...setting, inside: [setting.inside, ...lines].join(' ') }),
      });
    }
    return figures;
  }

  async #take(placed: Placed, hasCaption: boolean): Promise<(StoredImage & { lines: string[] }) | undefined> {
    if ('chart' in placed) return { ...(await toStoredImage(await drawChart(placed.chart))), lines: [] };
    const { path, alt, inches = Infinity } = placed;
    const isRepeated = (this.#uses.get(path)?.length ?? 0) >= REPEATS;
    const isDecoration = isRepeated || inches < SMALLEST.inches || ORNAMENT.test(path) || ORNAMENT.test(alt);
    const image = isDecoration && !hasCaption ? undefined : await decode(this.#archive, path);
    return image && { ...(await toStoredImage(image)), lines: await this.#recognise(image) };
  }

  /** What is hard to read in a photo is mostly not text. */
  async #recognise(image: Image): Promise<string[]> {
    if (!this.gallery.mayRecognise()) return [];
    const scale = Math.min(OCR_SIDE / Math.max(image.width, image.height), MOST_ENLARGEMENT);
    const { remark, lines } = await this.#ocr.read(toPicture(await resized(image, scale)), { thorough: true });
    return remark === 'recognised' ? lines.map(({ words }) => oneLine(words.map(({ text }) => text).join(' '))) : [];
  }
}

export async function withEmbeddedFigures(parsed: Parsed, source: Source, onProgress: OnProgress): Promise<Parsed> {
  const all = parsed.pages.flatMap(({ embedded = [] }) => embedded);
  const ocr = new Ocr(source.ocr);
  const reader = new EmbeddedReader(source.bytes, ocr, all);
  const figures: ParsedFigure[] = [];
  let done = 0;
  try {
    for (const page of parsed.pages) figures.push(...(await reader.read(page, () => onProgress(++done / all.length))));
  } finally {
    await ocr.close();
  }
  return { ...parsed, figures, notes: [...parsed.notes, ...reader.gallery.notes()] };
}
