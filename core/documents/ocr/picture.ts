// Grey pixels, prepared for Tesseract.
import type { Canvas } from '@napi-rs/canvas';
import { CarrelError } from '../../base/errors.ts';

export interface Picture {
  width: number;
  height: number;
  pixels: Uint8Array;
}

/** Of an image that is decoded. */
export const MOST_PIXELS = 120_000_000;
/** Of a picture that is recognised: more than an A4 page at 300 dpi. */
const MOST_PIXELS_READ = 12_000_000;
const LONGEST_SIDE = 30_000;
const DARKEST_PAPER = 80;

export function checkPixels(width: number, height: number): void {
  if (width * height <= MOST_PIXELS) return;
  const limit = `Carrel reads up to ${MOST_PIXELS / 1e6} million`;
  throw new CarrelError('too-large', `The image has ${width} × ${height} pixels, and ${limit}.`);
}

/** The scale nearest to the one wanted at which a picture is not too large to recognise. */
export function fitScale(width: number, height: number, wanted: number): number {
  return Math.min(wanted, Math.sqrt(MOST_PIXELS_READ / (width * height)), LONGEST_SIDE / Math.max(width, height));
}

/** White, so that what is transparent reads as paper. */
export async function blankCanvas(width: number, height: number): Promise<Canvas> {
  const { createCanvas } = await import('@napi-rs/canvas');
  const canvas = createCanvas(Math.max(1, Math.round(width)), Math.max(1, Math.round(height)));
  const context = canvas.getContext('2d');
  context.fillStyle = 'white';
  context.fillRect(0, 0, canvas.width, canvas.height);
  return canvas;
}

export function toPicture(canvas: Canvas): Picture {
  const { width, height } = canvas;
  const colours = canvas.data();
  const pixels = new Uint8Array(width * height);
  let light = 0;
  for (let index = 0, at = 0; index < pixels.length; index++, at += 4) {
    const grey = ((colours[at] as number) + 2 * (colours[at + 1] as number) + (colours[at + 2] as number)) >> 2;
    pixels[index] = grey;
    light += grey;
  }
  const isLightOnDark = light < DARKEST_PAPER * pixels.length;
  return { width, height, pixels: isLightOnDark ? pixels.map((grey) => 255 - grey) : pixels };
}

/** Clockwise, by quarters. */
export function turnPicture(picture: Picture, turns: number): Picture {
  if (turns === 0) return picture;
  const { width, height, pixels } = picture;
  if (turns >= 2) return turnPicture({ width, height, pixels: pixels.toReversed() }, turns - 2);
  const turned = new Uint8Array(pixels.length);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) turned[x * height + height - 1 - y] = pixels[y * width + x] as number;
  }
  return { width: height, height: width, pixels: turned };
}

/** As a portable greymap, which costs nothing to pack and unpack. */
export function encodePicture({ width, height, pixels }: Picture): Buffer {
  return Buffer.concat([Buffer.from(`P5\n${width} ${height}\n255\n`), pixels]);
}
