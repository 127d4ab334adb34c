// Starts Tesseract from files on this computer. It writes only to a file system in its own memory.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type Tesseract from 'tesseract.js';
import { CarrelError } from '../../base/errors.ts';
import type { OnProgress, Source } from '../types.ts';
import { DATA_SUFFIX, isLanguage, SHIPPED_LANGUAGE, shippedFolder } from './trained-data.ts';

async function start(
  languages: string[],
  engine: 'LSTM_ONLY' | 'TESSERACT_ONLY',
  // Without a folder in `langPath`, tesseract.js would download its languages.
  options: Partial<Tesseract.WorkerOptions> & { langPath: string; cacheMethod: 'none' | 'readOnly' },
): Promise<Tesseract.Worker> {
  const { createWorker, OEM } = (await import('tesseract.js')).default;
  return new Promise((resolve, reject) => {
    // A language that fails to load is reported only to this handler.
    const errorHandler = (cause: unknown) => reject(new CarrelError('ocr-failed', `OCR could not start (${cause}).`));
    createWorker(languages, OEM[engine], { ...options, errorHandler }, 'debug_file /dev/null').then(
      resolve,
      errorHandler,
    );
  });
}

export async function startRecogniser(ocr: Source['ocr'], onProgress: OnProgress): Promise<Tesseract.Worker> {
  const { languages = [], folder = '' } = ocr ?? {};
  const added = languages.filter((code) => code !== SHIPPED_LANGUAGE);
  for (const code of added) {
    if (!(await readFile(join(folder, code + DATA_SUFFIX)).then(isLanguage, () => false))) {
      throw new CarrelError('ocr-failed', `The file of the language "${code}" is damaged. Remove it and add it again.`);
    }
  }
  return start([...added, SHIPPED_LANGUAGE], 'LSTM_ONLY', {
    langPath: shippedFolder(SHIPPED_LANGUAGE),
    // There is one `langPath` only, so the added languages stand in for a cache.
    ...(added.length > 0 ? { cacheMethod: 'readOnly', cachePath: folder } : { cacheMethod: 'none' }),
    logger: ({ status, progress }) => status === 'recognizing text' && onProgress(progress),
  });
}

export function startOrientationDetector(): Promise<Tesseract.Worker> {
  return start(['osd'], 'TESSERACT_ONLY', { langPath: shippedFolder('osd'), cacheMethod: 'none' });
}
