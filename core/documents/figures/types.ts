import type { Span } from '../../text/sentences.ts';
import type { PageWord } from '../types.ts';

/** `start` and `end` span its own words in the page's text or, if it has none, the text beside it. */
export interface ParsedFigure extends Span {
  page: number;
  box?: PageWord['box'];
  caption: string;
  /** Its caption, the words in it and the text around it. */
  description: string;
  /** A JPEG. */
  image: Uint8Array;
  sha256: string;
}

/** What an Office file keeps of a chart in place of a picture. */
export interface Chart {
  kind: 'bars' | 'lines' | 'points' | 'pie';
  title: string;
  categories: string[];
  /** A missing value is NaN. */
  series: { name: string; values: number[] }[];
}

/** A picture or a chart, as a reader meets it in an Office file or a book. */
export type Embedded =
  | {
      /** Of its part in the archive. */
      path: string;
      alt: string;
      /** The shorter side as it is shown, where the file says. */
      inches?: number;
    }
  | {
      chart: Chart;
      /** Of its titles and data, which follow it in the text. */
      length: number;
    };
