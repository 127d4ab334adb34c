import type { Page } from '../library/types.ts';
import type { Span } from '../text/sentences.ts';
import type { Embedded, ParsedFigure } from './figures/types.ts';

export interface Heading extends Span {
  title: string;
  /** A heading stands under the last one with a lower level. */
  level: number;
}

/** Each row is one line, with ` | ` between its cells. */
export interface Table extends Span {
  /** `[start, headerEnd)` is the header row; empty where the table has none. */
  headerEnd: number;
}

/** In its text, a blank line separates paragraphs. */
export interface ParsedPage extends Page {
  headings: Heading[];
  tables?: Table[];
  /** `at` is the end of the paragraph before each. */
  embedded?: (Embedded & { at: number })[];
}

/** What every format's reader returns. */
export interface Parsed {
  pages: ParsedPage[];
  /** What was left out or guessed. */
  notes: string[];
  figures?: ParsedFigure[];
  title?: string;
  encoding?: string;
  /** The bytes from which a viewer draws the pages. */
  original?: Uint8Array;
}

/** A file to read, and what the user said about it. */
export interface Source {
  name: string;
  bytes: Uint8Array;
  password?: string;
  /** Overrides the encoding that a text file names or seems to have. */
  encoding?: string;
  ocr?: { languages: string[]; folder: string };
  /** The path of the embedder's GGUF file, whose vocabulary sizes the chunks. */
  tokenizer?: string;
  /** Leaves the figures out. */
  textOnly?: boolean;
}

/** Takes the share of the file that has been read, from 0 to 1. */
export type OnProgress = (share: number) => void;
