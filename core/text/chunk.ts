import type { Span } from './sentences.ts';

export interface Chunk extends Span {
  page: number;
  /**
   * The document's title and the headings that the chunk stands under and does not contain. Within a table, the
   * header follows on a line of its own.
   */
  heading: string;
  text: string;
}

/** A chunk as the search models read it. */
export function withHeading({ heading, text }: { heading?: string; text: string }): string {
  return heading ? `${heading}\n${text}` : text;
}
