import { createCanvas, ImageData } from '@napi-rs/canvas';
import { resized } from '../figures/gallery.ts';
import { fitScale } from '../ocr/picture.ts';
import { damaged } from '../refusals.ts';

const JPEG_QUALITY = 90;

/** A JPEG of decoded colours, no larger than OCR reads. */
export async function toJpeg(colours: Uint8Array | Uint8ClampedArray, width: number, height: number): Promise<Buffer> {
  if (colours.length < 4 * width * height) throw damaged('its picture is cut off');
  const canvas = createCanvas(width, height);
  const data = new Uint8ClampedArray(colours.buffer, colours.byteOffset, 4 * width * height);
  canvas.getContext('2d').putImageData(new ImageData(data, width, height), 0, 0);
  return (await resized(canvas, fitScale(width, height, 1))).toBuffer('image/jpeg', JPEG_QUALITY);
}

/** The decoders print remarks of their own, which would stand among a command's output. */
export async function quietly<Result>(decode: () => Result | Promise<Result>): Promise<Result> {
  const { log } = console;
  console.log = () => {};
  try {
    return await decode();
  } finally {
    console.log = log;
  }
}
