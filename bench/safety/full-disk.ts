import { execFile, spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

export interface FullDiskOptions {
  folder: string;
  /** How often the disk fills up. */
  fills: number;
  seed: number;
}

export interface FullDiskResult {
  imports: number;
  answers: number;
  /** What the user was told while the disk was full. */
  errors: string[];
  faults: string[];
}

/** Mounts a small disk that only the command sees, and that goes when it ends. */
export function onSmallDisk(disk: string, ...command: string[]): string[] {
  const script = 'mount -t tmpfs -o size=24m tmpfs "$1" && shift && exec "$@"';
  return ['--map-root-user', '--mount', 'sh', '-c', script, 'sh', disk, ...command];
}

export const canMountDisk = (): boolean => spawnSync('unshare', onSmallDisk(tmpdir(), 'true')).status === 0;

export async function fillRepeatedly(options: FullDiskOptions): Promise<FullDiskResult> {
  const disk = join(options.folder, 'disk');
  mkdirSync(disk, { recursive: true });
  const script = join(import.meta.dirname, 'on-full-disk.ts');
  const command = onSmallDisk(disk, process.execPath, script, disk, JSON.stringify(options));
  const { stdout } = await promisify(execFile)('unshare', command, { env: { ...process.env, CARREL_KEYCHAIN: 'off' } });
  return JSON.parse(stdout);
}
