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

/** Reads a file that lies in a message, a mailbox or an archive. */
export type ReadInner = (name: string, bytes: Uint8Array) => Promise<Parsed>;

export interface Page {
  /** From 1. Formats without pages have one. */
  page: number;
  text: string;
  /** Where the words that OCR read stand. */
  words?: PageWord[];
}

export interface PageWord {
  /** Offsets into the page's text. */
  start: number;
  end: number;
  /** In fractions of the page as a viewer draws it. */
  box: [x0: number, y0: number, x1: number, y1: number];
}

export interface FigureContent {
  /** Empty where it has none. */
  caption: string;
  /** A JPEG. */
  image: Uint8Array;
}

export interface OcrLanguageInfo {
  code: string;
  name: string;
  installed: boolean;
  /** It comes with Carrel and cannot be removed. */
  shipped: boolean;
}

export type Format =
  | 'pdf'
  | 'markdown'
  | 'text'
  | 'docx'
  | 'pptx'
  | 'xlsx'
  | 'odt'
  | 'epub'
  | 'rtf'
  | 'html'
  | 'email'
  | 'csv'
  | 'json'
  | 'code'
  | 'image'
  | 'tiff'
  | 'doc'
  | 'xls'
  | 'ppt'
  | 'msg'
  | 'ods'
  | 'odp'
  | 'mailbox'
  | 'zip'
  | 'notebook'
  | 'subtitles'
  | 'calendar';
