import { createHash, type Hash } from 'node:crypto';
import { constants, createReadStream } from 'node:fs';
import { mkdir, open, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { CarrelError } from '../../base/errors.ts';
import type { HubClient, HubFile } from './client.ts';
import { TransientError, withRetries } from './retry.ts';

const ATTEMPTS = 6;

/** `checking` is true while the bytes of an earlier try are read back for the checksum. */
type OnProgress = (bytes: number, checking: boolean) => void;

/** Brings `path` to the full and verified content of `file`, keeping whatever an earlier try left there. */
export async function downloadFile(hub: HubClient, file: HubFile, path: string, onProgress: OnProgress): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  // The second round starts from nothing, for the bad bytes may be old ones.
  for (let round = 0; round < 2; round++) {
    if (await fetchRest(hub, file, path, onProgress)) return;
    await rm(path);
  }
  const message = `Could not download ${hub.repository}: ${JSON.stringify(file.path)} does not match its checksum.`;
  throw new CarrelError('download-corrupt', message);
}

/** Resolves to whether the file is now the listed one. */
async function fetchRest(hub: HubClient, file: HubFile, path: string, onProgress: OnProgress): Promise<boolean> {
  const { signal } = hub;
  await using output = await open(path, constants.O_WRONLY | constants.O_CREAT);
  let hash = startHash(file);
  let bytes = 0;
  const count = (chunk: Buffer, checking = false): void => {
    hash.update(chunk);
    bytes += chunk.length;
    onProgress(Math.min(bytes, file.bytes), checking);
  };
  for await (const chunk of createReadStream(path, { signal, highWaterMark: 1 << 20 })) count(chunk, true);

  const attempt = async (): Promise<void> => {
    const { start, chunks } = await hub.openFile(file, bytes);
    if (start < bytes) {
      await output.truncate(0);
      [hash, bytes] = [startHash(file), 0];
    }
    for await (const chunk of chunks) {
      for (let written = 0; written < chunk.length; ) {
        written += (await output.write(chunk, written, chunk.length - written, bytes + written)).bytesWritten;
      }
      count(chunk);
      if (bytes > file.bytes) return;
    }
    if (bytes < file.bytes) throw new TransientError(`Could not download ${hub.repository}: the transfer ended early.`);
  };
  if (bytes < file.bytes) await withRetries(attempt, { attempts: ATTEMPTS, signal, reached: () => bytes });
  await output.sync();
  return bytes === file.bytes && hash.digest('hex') === file.digest.hex;
}

function startHash({ digest, bytes }: HubFile): Hash {
  return digest.kind === 'sha256' ? createHash('sha256') : createHash('sha1').update(`blob ${bytes}\0`);
}
