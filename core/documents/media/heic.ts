import { createRequire } from 'node:module';
import { checkPixels } from '../ocr/picture.ts';
import { damaged } from '../refusals.ts';
import { quietly, toJpeg } from './pixels.ts';

interface HeifImage {
  get_width(): number;
  get_height(): number;
  display(target: { data: Uint8ClampedArray }, done: (filled: unknown) => void): void;
  free(): void;
}

const { HeifDecoder } = createRequire(import.meta.url)('libheif-js/wasm-bundle.js') as {
  HeifDecoder: new () => { decode(file: Uint8Array): HeifImage[] };
};
/** It frees a file's memory only when it is given the next. */
const decoder = new HeifDecoder();

/** The file's first picture, turned upright. */
export function heicToJpeg(file: Uint8Array): Promise<Buffer> {
  return quietly(async () => {
    const images = decoder.decode(file);
    try {
      const [image] = images;
      const [width, height] = [image?.get_width() ?? 0, image?.get_height() ?? 0];
      if (!image || width < 1 || height < 1) throw damaged('it holds no picture');
      checkPixels(width, height);
      const data = new Uint8ClampedArray(4 * width * height);
      if (!(await new Promise((resolve) => image.display({ data }, resolve))))
        throw damaged('its picture cannot be decoded');
      return await toJpeg(data, width, height);
    } finally {
      for (const image of images) image.free();
    }
  });
}
