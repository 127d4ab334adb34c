// A browser knows a file's bytes but not its path.
import type { AddedFile } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { messageOf } from '../ui/format.ts';

const MOST_BYTES_WAITING = 128_000_000;

async function read(file: File): Promise<Uint8Array<ArrayBuffer>> {
  const buffer = await file.arrayBuffer().catch(() => {
    throw new Error('A browser cannot read it. If it is a folder, watch it under Library, Folders.');
  });
  return new Uint8Array(buffer);
}

/** A reply comes only once its file is searchable. The next files do not wait for it, so the queue can show them. */
export async function uploadAll(files: File[], collectionId?: number): Promise<AddedFile[]> {
  const results: Promise<AddedFile>[] = [];
  let answered = 0;
  let bytesWaiting = 0;
  for (const file of files) {
    while (answered < results.length && bytesWaiting + file.size > MOST_BYTES_WAITING) {
      await results[answered];
      bytesWaiting -= files[answered++]?.size ?? 0;
    }
    bytesWaiting += file.size;
    const reading = read(file);
    results.push(
      reading
        .then((bytes) => request('library.upload', { name: file.name, bytes, ...(collectionId && { collectionId }) }))
        .catch((error) => ({ path: file.name, status: 'failed', error: messageOf(error) })),
    );
    await Promise.allSettled([reading]);
  }
  return Promise.all(results);
}
