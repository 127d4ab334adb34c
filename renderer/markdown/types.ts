// What the worker makes of Markdown. It holds no HTML but KaTeX's, and only the tags that are listed here.

/** Text that stands at `start` in the source, letter for letter. */
export interface Run {
  type: 'run';
  text: string;
  start: number;
  isCode?: boolean;
}

type Heading = `h${3 | 4 | 5 | 6}`;
type TableTag = 'table' | 'thead' | 'tbody' | 'tr' | 'th' | 'td';
export type Tag =
  Heading | TableTag | 'p' | 'blockquote' | 'ul' | 'ol' | 'li' | 'em' | 'strong' | 'del' | 'code' | 'span';

export type Piece =
  | Run
  | { type: 'element'; tag: Tag; className?: string; firstNumber?: number; children: Piece[] }
  | { type: 'empty'; tag: 'br' | 'hr' }
  | { type: 'task'; done: boolean }
  | { type: 'code'; language: string; text: string; children: Piece[] }
  /** `label` is empty where it would only repeat the address. */
  | { type: 'link'; address: string; label: Piece[]; isImage: boolean }
  | { type: 'formula'; html: string; display: boolean }
  /** Past a limit, and shown as it was written. */
  | { type: 'plain'; run: Run };

/** A paragraph, list, table or the like. `size` counts its elements. */
export interface Block {
  start: number;
  size: number;
  piece: Piece;
}

/** The end of a text, from `offset` on. */
export interface Job {
  text: string;
  offset: number;
  streaming: boolean;
  /** How many elements the blocks before it have. */
  used: number;
}

export interface Parsed {
  blocks: Block[];
  /** No text that is appended can change the blocks before this offset. */
  settled: number;
  hasFormulas: boolean;
}
