import type { Span } from '../sentences.ts';
import type { Page } from '../types.ts';

export interface Heading extends Span {
  title: string;
  /** A heading stands under the last one with a lower level. */
  level: number;
}

/** In its text, a blank line separates paragraphs. */
export interface ParsedPage extends Page {
  headings: Heading[];
}

/** What every format's reader returns. */
export interface Parsed {
  pages: ParsedPage[];
  /** What was left out or guessed. */
  notes: string[];
  encoding?: string;
  /** The bytes from which a viewer draws the pages. */
  original?: Uint8Array;
}
