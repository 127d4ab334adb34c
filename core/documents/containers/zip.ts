import { isUtf8 } from 'node:buffer';
import {
  configure,
  ERR_ENCRYPTED,
  ERR_INVALID_PASSWORD,
  type FileEntry,
  Uint8ArrayReader,
  Uint8ArrayWriter,
  ZipReader,
} from '@zip.js/zip.js';
import { CarrelError, toFailure } from '../../base/errors.ts';
import { oneLine } from '../blocks.ts';
import { checkSize, looksLikeDocument } from '../detect.ts';
import { checkCount, MAX_UNPACKED_BYTES, MEGABYTE } from '../limits.ts';
import { damaged, passwordRefusal } from '../refusals.ts';
import type { OnProgress, Parsed, ReadInner, Source } from '../types.ts';
import { InnerFiles } from './inner.ts';

const MAX_FILES = 10_000;
const MOST_NAMED = 20;
const SYSTEM_FILE = /(?:^|\/)(?:__MACOSX\/|\.[^./]|~\$|Thumbs\.db$|desktop\.ini$)/i;

configure({ useWebWorkers: false });

/** A Mac writes names in UTF-8 without saying so. */
function nameOf({ rawFilename, filename }: FileEntry): string {
  return oneLine(isUtf8(rawFilename) ? Buffer.from(rawFilename).toString() : filename).replaceAll('\\', '/');
}

async function listFiles(bytes: Uint8Array): Promise<FileEntry[]> {
  const files: FileEntry[] = [];
  try {
    // The library takes `slice` for a copy, which that of a Buffer is not.
    const plain = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
    for await (const entry of new ZipReader(new Uint8ArrayReader(plain)).getEntriesGenerator()) {
      if (!entry.directory && !SYSTEM_FILE.test(nameOf(entry))) checkCount(files.push(entry), MAX_FILES, 'files');
    }
  } catch (error) {
    throw error instanceof CarrelError ? error : damaged('it is cut off, or cannot be unpacked');
  }
  return files.sort((a, b) => nameOf(a).localeCompare(nameOf(b), 'en', { numeric: true }));
}

async function unpack(file: FileEntry, password: string | undefined): Promise<Uint8Array> {
  checkSize(nameOf(file), file.uncompressedSize);
  return file.getData(new Uint8ArrayWriter(), { password, checkSignature: true }).catch((error: unknown) => {
    const { message } = toFailure(error);
    throw [ERR_ENCRYPTED, ERR_INVALID_PASSWORD].includes(message)
      ? passwordRefusal(password)
      : damaged('it cannot be unpacked');
  });
}

/** The pages of each document follow its name. Only one file is unpacked at a time. */
export async function parseZip(
  { bytes, password }: Source,
  onProgress: OnProgress,
  read: ReadInner,
  allowance: { bytes: number },
): Promise<Parsed> {
  const files = await listFiles(bytes);
  const documents = files.filter((file) => looksLikeDocument(nameOf(file)));
  const unpacked = documents.reduce((sum, file) => sum + file.uncompressedSize, 0);
  if (unpacked > allowance.bytes) {
    throw new CarrelError('too-large', `Unpacked, the file is over the limit of ${MAX_UNPACKED_BYTES / MEGABYTE} MB.`);
  }
  allowance.bytes -= unpacked;
  if (!password && documents.some(({ encrypted }) => encrypted)) throw passwordRefusal(password);
  const inner = new InnerFiles();
  for (const [index, file] of documents.entries()) {
    await inner.add('File', nameOf(file), async () => read(nameOf(file), await unpack(file, password)));
    onProgress((index + 1) / documents.length);
  }
  if (inner.pages.all.length === 0) {
    const locked = inner.failures.find((error) => toFailure(error).code.endsWith('-password'));
    throw (
      locked ??
      new CarrelError('no-text', `The archive holds no document that can be read. ${inner.notes[0] ?? ''}`.trim())
    );
  }
  const others = files.map(nameOf).filter((name) => !looksLikeDocument(name));
  const more = others.length > MOST_NAMED ? ` and ${others.length - MOST_NAMED} more` : '';
  const skipped =
    others.length > 0 ? [`Not read, being of other formats: ${others.slice(0, MOST_NAMED).join(', ')}${more}.`] : [];
  return { pages: inner.pages.all, notes: [...inner.notes, ...skipped] };
}
