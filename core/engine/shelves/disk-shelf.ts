// The cache of one text in a folder, encrypted. Whatever is missing or damaged there is only read again.
import { createCipheriv, createDecipheriv, createHmac, randomBytes } from 'node:crypto';
import { open, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { requireFreeSpace } from '../../base/disk.ts';
import { sharedPrefix, type TreeModel } from '../tree-model.ts';
import type { CacheFolder } from '../types.ts';
import { type Span, stretches } from './span.ts';

const CIPHER = 'aes-256-gcm';
const [NONCE_BYTES, TAG_BYTES] = [12, 16];
const INDEX = 'index';
/** A cache must never be what fills a disk. */
const SPARE_DISK_BYTES = 5e9;

const PIECE_BYTES = 64 * 1024;

/** Touching fresh memory takes longer than reading and decrypting into it, so one buffer serves every file. */
let landing = Buffer.alloc(0);

function inPlace<Bytes extends Uint8Array>(cipher: { update(data: Uint8Array): Buffer }, bytes: Bytes): Bytes {
  for (let at = 0; at < bytes.length; at += PIECE_BYTES)
    bytes.set(cipher.update(bytes.subarray(at, at + PIECE_BYTES)), at);
  return bytes;
}

interface Index {
  tokens: number[];
  /** Where each span ends. */
  ends: number[];
}

export class DiskShelf {
  readonly #folder: string;
  readonly #key: Buffer;

  /** `model` names all that a cache depends on besides the tokens. Under another, nothing here decrypts. */
  constructor({ path, key }: CacheFolder, model: string) {
    this.#folder = path;
    this.#key = createHmac('sha256', key).update(model).digest();
  }

  async spans(): Promise<Span[]> {
    const { tokens, ends } = await this.#index();
    return ends.map((end, at) => {
      const span = { start: ends[at - 1] ?? 0, tokens: tokens.slice(0, end) };
      return { ...span, read: () => this.#read(this.#nameOf(span.start, span.tokens)) };
    });
  }

  /** Makes it hold the first `length` tokens of the model's text, and writes only what is new. */
  async keep(target: TreeModel, length: number): Promise<void> {
    const tokens = target.text.slice(0, length);
    const old = await this.#index();
    const files = new Set(await readdir(this.#folder));
    const shared = sharedPrefix(old.tokens, tokens);
    const nameAt = (ends: number[], at: number): string => this.#nameOf(ends[at - 1] ?? 0, tokens.slice(0, ends[at]));
    const firstLost = old.ends.findIndex((end, at) => end > shared || !files.has(nameAt(old.ends, at)));
    const ends = firstLost < 0 ? old.ends : old.ends.slice(0, firstLost);
    for (const at of ends.keys()) files.delete(nameAt(ends, at));
    for (const name of files) await rm(join(this.#folder, name), { force: true });

    for (const [start, end] of stretches(target, ends.at(-1) ?? 0, tokens.length)) {
      await requireFreeSpace(this.#folder, SPARE_DISK_BYTES);
      ends.push(end);
      await this.#write(nameAt(ends, ends.length - 1), target.save(start, end));
    }
    await this.#write(INDEX, Buffer.from(JSON.stringify({ tokens, ends } satisfies Index)));
  }

  async #index(): Promise<Index> {
    const bytes = await this.#read(INDEX);
    return bytes ? JSON.parse(bytes.toString()) : { tokens: [], ends: [] };
  }

  /** A file is sealed with its name, so it cannot stand in for another. */
  #nameOf(start: number, tokens: readonly number[]): string {
    return createHmac('sha256', this.#key).update(`${start} ${tokens}`).digest('hex').slice(0, 32);
  }

  async #write(name: string, bytes: Uint8Array): Promise<void> {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.#key, nonce).setAAD(Buffer.from(name));
    const parts = [nonce, inPlace(cipher, bytes), cipher.final(), cipher.getAuthTag()];
    await writeFile(join(this.#folder, name), parts, { mode: 0o600 });
  }

  async #read(name: string): Promise<Buffer | undefined> {
    const path = join(this.#folder, name);
    try {
      await using file = await open(path);
      const { size } = await file.stat();
      if (landing.length < size) landing = Buffer.allocUnsafe(size);
      const sealed = landing.subarray(0, (await file.read(landing, 0, size, 0)).bytesRead);
      const decipher = createDecipheriv(CIPHER, this.#key, sealed.subarray(0, NONCE_BYTES), {
        authTagLength: TAG_BYTES,
      });
      decipher.setAAD(Buffer.from(name)).setAuthTag(sealed.subarray(-TAG_BYTES));
      const bytes = inPlace(decipher, sealed.subarray(NONCE_BYTES, -TAG_BYTES));
      decipher.final();
      return bytes;
    } catch {
      // So that it is written anew.
      await rm(path, { force: true }).catch(() => {});
      return undefined;
    }
  }
}
