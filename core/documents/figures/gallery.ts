import { hash } from 'node:crypto';
import type { Canvas, Image } from '@napi-rs/canvas';
import { blankCanvas } from '../ocr/picture.ts';
import type { ParsedFigure } from './types.ts';

export const MOST_FIGURES = 300;
/** OCR takes seconds for each. */
const MOST_RECOGNISED = 60;
/** In pixels: enough to read a chart's labels. */
export const STORED_SIDE = 1024;
const JPEG_QUALITY = 85;
/** A picture without a caption that comes this often is decoration. */
export const REPEATS = 3;
/** Banners and rules are longer than this, for their width. */
export const LONGEST_SHAPE = 6;

export type StoredImage = Pick<ParsedFigure, 'image' | 'sha256'>;

export async function resized(source: Canvas | Image, scale: number): Promise<Canvas> {
  const canvas = await blankCanvas(source.width * scale, source.height * scale);
  const context = canvas.getContext('2d');
  context.imageSmoothingQuality = 'high';
  context.drawImage(source, 0, 0, canvas.width, canvas.height);
  return canvas;
}

export async function toStoredImage(source: Canvas | Image): Promise<StoredImage> {
  const canvas = await resized(source, Math.min(1, STORED_SIDE / Math.max(source.width, source.height)));
  const image = canvas.toBuffer('image/jpeg', JPEG_QUALITY);
  return { image, sha256: hash('sha256', image) };
}

/** Keeps the figures of one document within their limits, and says what was left out. */
export class Gallery {
  #taken = 0;
  #recognised = 0;
  #unreadable = 0;

  /** Nothing where `take` fails or the limit is reached: no figure is worth its document. */
  async attempt<Taken>(take: () => Promise<Taken | undefined>): Promise<Taken | undefined> {
    if (this.#taken > MOST_FIGURES) return undefined;
    try {
      const taken = await take();
      return taken && ++this.#taken <= MOST_FIGURES ? taken : undefined;
    } catch {
      this.#unreadable++;
      return undefined;
    }
  }

  mayRecognise(): boolean {
    return ++this.#recognised <= MOST_RECOGNISED;
  }

  notes(): string[] {
    const unreadable = this.#unreadable === 1 ? '1 picture' : `${this.#unreadable} pictures`;
    return [
      ...(this.#unreadable > 0 ? [`${unreadable} could not be read: damaged, too large, or of another format.`] : []),
      ...(this.#taken > MOST_FIGURES ? [`Only the first ${MOST_FIGURES} figures were kept.`] : []),
      ...(this.#recognised > MOST_RECOGNISED ? [`OCR read only the first ${MOST_RECOGNISED} figures.`] : []),
    ];
  }
}
