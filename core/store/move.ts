import { closeSync, fsyncSync, openSync, renameSync } from 'node:fs';
import { dirname } from 'node:path';

function flush(path: string, flags: string): void {
  const file = openSync(path, flags);
  try {
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

/** Replaces `to` in one step that neither a kill nor a power cut can leave half done. */
export function moveIntoPlace(from: string, to: string): void {
  flush(from, 'r+');
  renameSync(from, to);
  try {
    flush(dirname(to), 'r');
  } catch {
    // Windows and some network file systems cannot flush a folder.
  }
}
