import { CELL_SEPARATOR } from '../documents/tables.ts';
import type { Heading, ParsedPage } from '../documents/types.ts';
import type { Chunk } from '../text/chunk.ts';
import { withHeading } from '../text/chunk.ts';
import type { Span } from '../text/sentences.ts';
import { clip, cut, type HeadedTable, type Piece, type Ruler, SMALLEST_LIMIT, type Stretch } from './chunk-cuts.ts';
import { ESTIMATED_BUDGET, FULL_ROOM, type TokenBudget } from './token-budget.ts';

export interface ChunkOptions {
  /** The title that the document gives itself. */
  title?: string;
  budget?: TokenBudget;
}

/** With its heading and two markers, a chunk fits 256 tokens. An embedder that reads less gets the same shares. */
export const CHUNK_TOKENS = 220;
const HEADER_SHARE = 0.3;
const SHRINK = 0.8;

interface Section extends Stretch {
  headings: Heading[];
}

/** A section starts at a heading; headings with no text between them open the same one. */
function sectionsOf({ text, headings }: ParsedPage, tables: HeadedTable[]): Section[] {
  const from = (start: number): Section => ({ start, end: text.length, bodyStart: start, headings: [], tables: [] });
  let section = from(0);
  const sections = [section];
  for (const heading of headings) {
    if (text.slice(section.bodyStart, heading.start).trim()) {
      section.end = heading.start;
      section = from(heading.start);
      sections.push(section);
    }
    section.headings.push(heading);
    section.bodyStart = heading.end;
  }
  let index = 0;
  for (const table of tables) {
    while ((sections[index]?.end ?? Number.POSITIVE_INFINITY) <= table.start) index++;
    sections[index]?.tables.push(table);
  }
  return sections;
}

/** A table that runs over from the page before, with as many columns and no heading between, keeps its header. */
function withHeaders({ text, headings, tables = [] }: ParsedPage, before?: HeadedTable): HeadedTable[] {
  const width = (rows: string): number => rows.split('\n', 1).join('').split(CELL_SEPARATOR).length;
  return tables.map((table, index) => {
    const continues =
      index === 0 &&
      before &&
      (headings[0]?.start ?? text.length) > table.start &&
      width(text.slice(table.start, table.end)) === width(before.header);
    return { ...table, header: text.slice(table.start, table.headerEnd) || (continues ? before.header : '') };
  });
}

/** The one heading that stands above all others, if there is one: it serves as the title. */
function soleTopHeading(pages: ParsedPage[]): Heading | undefined {
  const headings = pages.flatMap((page) => page.headings);
  const top = headings.reduce((least, { level }) => Math.min(least, level), Number.POSITIVE_INFINITY);
  const tops = headings.filter(({ level }) => level === top);
  return tops.length === 1 && tops[0]?.title ? tops[0] : undefined;
}

/** The title and the nearest headings that fit, outermost first. */
function describe(title: string, headings: string[], ruler: Ruler): string {
  const trail = [title, ...headings].filter(Boolean).join(' › ');
  if (ruler.count(trail) <= ruler.limit) return trail;
  const short = headings.length > 0 ? clip(title, { ...ruler, limit: ruler.limit / 3 }) : title;
  if (short.length < title.length) return describe(short, headings, ruler);
  return headings.length > 1 ? describe(title, headings.slice(1), ruler) : clip(trail, ruler);
}

class SectionCutter {
  readonly #page: ParsedPage;
  readonly #section: Section;
  readonly #budget: TokenBudget;
  readonly #trailAt: (start: number) => string;
  readonly #headerRuler: Ruler;
  #last: { header: Piece['header']; trail: string; heading: string } | undefined;

  constructor(page: ParsedPage, section: Section, budget: TokenBudget, trailAt: (start: number) => string) {
    this.#page = page;
    this.#section = section;
    this.#budget = budget;
    this.#trailAt = trailAt;
    this.#headerRuler = { count: budget.count, limit: Math.floor(budget.room * HEADER_SHARE) };
  }

  /** A chunk that the embedder's own count finds too long is cut again by that count, more tightly each time. */
  *chunks(limit: number, measure = this.#budget.plan, { start, end }: Span = this.#section): Generator<Chunk> {
    const { room, count } = this.#budget;
    const { page, text } = this.#page;
    const rulers = { prose: { limit, count: measure }, rows: { limit, count }, headerTokens: this.#headerRuler.limit };
    for (const piece of cut(text, { ...this.#section, start, end }, rulers)) {
      const heading = this.#headingOf(piece);
      const chunk = { page, start: piece.start, end: piece.end, heading, text: text.slice(piece.start, piece.end) };
      if (limit <= SMALLEST_LIMIT || count(withHeading(chunk)) <= room) yield chunk;
      else yield* this.chunks(Math.max(SMALLEST_LIMIT, limit * SHRINK), count, piece);
    }
  }

  #headingOf({ start, header }: Piece): string {
    const trail = this.#trailAt(start);
    if (!header) return trail;
    const last = this.#last;
    if (last?.trail === trail && last.header?.table === header.table && last.header.column === header.column) {
      return last.heading;
    }
    const lines = header.table.header.split('\n');
    const names = lines.map((line) => line.split(CELL_SEPARATOR).slice(header.column).join(CELL_SEPARATOR)).join('\n');
    const heading = [trail, clip(names, this.#headerRuler)].filter((line) => line.trim()).join('\n');
    this.#last = { header, trail, heading };
    return heading;
  }
}

/**
 * Cuts a document into passages that never cross a page: `page.text.slice(start, end)` is a chunk's text.
 * `name` is the title of a document that has no other.
 */
export function chunkPages(pages: ParsedPage[], name: string, options: ChunkOptions = {}): Chunk[] {
  const { title, budget = ESTIMATED_BUDGET } = options;
  const limit = Math.floor((budget.room * CHUNK_TOKENS) / FULL_ROOM);
  const headingRuler = { limit: budget.room - limit, count: budget.plan };
  const top = soleTopHeading(pages);
  const chunks: Chunk[] = [];
  let trail: Heading[] = [];
  let tables: HeadedTable[] = [];
  for (const page of pages) {
    tables = withHeaders(page, tables.at(-1));
    for (const section of sectionsOf(page, tables)) {
      for (const heading of section.headings) trail = [...trail.filter(({ level }) => level < heading.level), heading];
      const [outermost] = trail;
      const isTitled = outermost && (title ? outermost.title === title : outermost === top);
      const own = new Set(section.headings);
      const described: string[] = [];
      const trailAt = (start: number): string => {
        const above = trail.filter((one) => !own.has(one) || one.start < start).map((one) => one.title);
        const heading = described[above.length] ?? describe(isTitled ? '' : (title ?? name), above, headingRuler);
        described[above.length] = heading;
        return heading;
      };
      for (const chunk of new SectionCutter(page, section, budget, trailAt).chunks(limit)) chunks.push(chunk);
    }
  }
  return chunks;
}
