import { imageSize } from 'image-size';
import { CarrelError, toFailure } from '../core/base/errors.ts';
import { MEGABYTE } from '../core/documents/limits.ts';
import { loadFile } from '../core/library/files.ts';

const MOST_MEGABYTES = 20;

function typeOf(bytes: Uint8Array): string | undefined {
  try {
    return imageSize(bytes).type;
  } catch {
    return undefined;
  }
}

export async function readQuestionImage(path: string): Promise<Uint8Array> {
  const { content } = await loadFile(path).catch((error: unknown) => {
    const { code, message } = toFailure(error);
    throw new CarrelError(code, `${path}: ${message}`);
  });
  if (content.length > MOST_MEGABYTES * MEGABYTE) {
    throw new CarrelError('too-large', `${path} is over the limit of ${MOST_MEGABYTES} MB for a question’s image.`);
  }
  if (!/^(?:png|jpg)$/.test(typeOf(content) ?? '')) {
    throw new CarrelError('invalid-input', `${path} is not a PNG or JPEG image.`);
  }
  return content;
}
