// Joins the files within a message, a mailbox or an archive into one document.
import { toFailure } from '../../base/errors.ts';
import type { Span } from '../../text/sentences.ts';
import { Pages } from '../blocks.ts';
import type { Parsed, ParsedPage } from '../types.ts';

const MOST_NOTES = 100;

function underHeading({ page, text, headings, tables = [] }: ParsedPage, label: string, title: string): ParsedPage {
  const opening = `${label}: ${title}`;
  const shift = opening.length + 2;
  const moved = <T extends Span>(span: T): T => ({ ...span, start: span.start + shift, end: span.end + shift });
  return {
    page,
    text: `${opening}\n\n${text}`,
    headings: [{ start: 0, end: opening.length, title, level: OUTERMOST_LEVEL }, ...headings.map(moved)],
    tables: tables.map((table) => ({ ...moved(table), headerEnd: table.headerEnd + shift })),
  };
}

/** Below any level that a reader gives its own headings. */
const OUTERMOST_LEVEL = -10_000;

/** A file that fails costs only itself, and is named in the notes. */
export class InnerFiles {
  readonly pages = new Pages();
  readonly #notes: string[] = [];
  /** Why each file that failed did so. */
  readonly failures: unknown[] = [];

  /** Its pages follow a heading such as "Attachment: a.pdf". Without a `name`, the file's own title stands there. */
  async add(label: string, name: string | undefined, read: () => Promise<Parsed>): Promise<void> {
    const parsed = await read().catch((error: unknown): Parsed => {
      if (this.failures.length < MOST_NOTES) this.failures.push(error);
      return { pages: [], notes: [`Not read. ${toFailure(error).message}`] };
    });
    for (const [index, { page, text, headings, tables }] of parsed.pages.entries()) {
      // The places of a scan's words are of no use without its picture, which is not kept.
      const inner = { page, text, tables, headings: headings.map((one) => ({ ...one, level: one.level + 1 })) };
      this.pages.add(index === 0 ? underHeading(inner, label, name ?? parsed.title ?? '(no subject)') : inner);
    }
    for (const note of parsed.notes) this.#notes.push(`${name ? `${label} ${name}` : label}: ${note}`);
  }

  /** What was not read comes before lesser remarks, if there is no room for all. */
  get notes(): string[] {
    const left = this.#notes.length - MOST_NOTES;
    if (left <= 0) return this.#notes;
    const rank = (note: string): number => (note.includes('Not read.') ? 0 : 1);
    const kept = this.#notes.toSorted((a, b) => rank(a) - rank(b)).slice(0, MOST_NOTES);
    return [...kept, `${left.toLocaleString('en')} more notes on the files within are not shown.`];
  }
}
