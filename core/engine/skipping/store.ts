// A model file's heads, and the steps of their training, in the model folder.
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { explainDiskError } from '../../base/disk.ts';
import { pack, unpack } from '../../base/packing.ts';
import type { ModelFile } from '../../gguf/inspect.ts';
import { headsFolder } from '../folders.ts';
import { fingerprint } from '../model-stamp.ts';
import type { SkipPoint } from '../types.ts';
import type { Heads } from './heads.ts';

export interface Calibration {
  heads: Heads;
  /** From few skips to many. */
  curve: SkipPoint[];
  /** The reward stage did better on held-out text, and was kept. */
  rewarded: boolean;
}

export interface Steps {
  /** Gives the kept result of this name, or else does the work and keeps it. */
  once<Result>(name: string, work: () => Promise<Result>): Promise<Result>;
}

const FORMAT = 1;

export class HeadStore implements Steps {
  readonly folder: string;
  readonly #key: string;

  private constructor(folder: string, key: string) {
    this.folder = folder;
    this.#key = key;
  }

  static async of(modelsFolder: string, file: ModelFile): Promise<HeadStore> {
    const key = await fingerprint(file);
    return new HeadStore(headsFolder(modelsFolder, key), key);
  }

  get isBegun(): boolean {
    return existsSync(join(this.folder, 'steps'));
  }

  /** `unusable` where they are damaged, or were trained for another file or by another version. */
  async load(): Promise<Calibration | 'absent' | 'unusable'> {
    if (!existsSync(join(this.folder, 'heads'))) return 'absent';
    return (await this.#read<Calibration>('heads')) ?? 'unusable';
  }

  async finish(calibration: Calibration): Promise<void> {
    await this.#write('heads', calibration);
    await rm(join(this.folder, 'steps'), { recursive: true, force: true });
  }

  remove(): Promise<void> {
    return rm(this.folder, { recursive: true, force: true });
  }

  async once<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
    const kept = await this.#read<Result>(join('steps', name));
    if (kept !== undefined) return kept;
    const result = await work();
    await this.#write(join('steps', name), result);
    return result;
  }

  async #read<Value>(name: string): Promise<Value | undefined> {
    const bytes = await readFile(join(this.folder, name)).catch(() => undefined);
    if (!bytes || bytes.length < 4 || bytes.readUInt32LE() !== crc32(bytes.subarray(4))) return undefined;
    const { format, key, value } = unpack<Record<string, unknown>>(bytes.subarray(4));
    return format === FORMAT && key === this.#key ? (value as Value) : undefined;
  }

  async #write(name: string, value: unknown): Promise<void> {
    const path = join(this.folder, name);
    const body = pack({ format: FORMAT, key: this.#key, value });
    const checksum = Buffer.alloc(4);
    checksum.writeUInt32LE(crc32(body));
    try {
      await mkdir(dirname(path), { recursive: true });
      await writeFile(`${path}.${process.pid}`, [checksum, body]);
      await rename(`${path}.${process.pid}`, path);
    } catch (error) {
      throw explainDiskError(error, this.folder);
    }
  }
}
