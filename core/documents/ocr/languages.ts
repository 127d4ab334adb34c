import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { CarrelError, toFailure } from '../../base/errors.ts';
import { Link } from '../../network/link.ts';
import { Network } from '../../network/network.ts';
import { connectionSettings } from '../../network/settings.ts';
import type { OcrLanguageInfo } from '../types.ts';
import { DATA_SUFFIX, DATA_VARIANT, LARGEST_DATA, SHIPPED_LANGUAGE, unpackLanguage } from './trained-data.ts';

const ENDPOINT = 'https://cdn.jsdelivr.net/npm';
const CODES = `afr amh ara aze bel ben bos bul cat ces chi_sim chi_tra cym dan deu ell eng epo est eus fas fin fra gle
  glg guj heb hin hrv hun ind isl ita jpn kan kat kaz khm kor lao lat lav lit mal mar mkd mlt msa mya nep nld nor pan
  pol por ron rus sin slk slv spa sqi srp swa swe tam tel tha tur ukr urd uzb vie yid`.split(/\s+/);
/** Tesseract's other codes are those of ISO 639. */
const TAGS: Record<string, string> = { chi_sim: 'zh-Hans', chi_tra: 'zh-Hant' };

const nameOf = (code: string): string =>
  new Intl.DisplayNames('en', { type: 'language' }).of(TAGS[code] ?? code) ?? code;

/** The languages in which scans are read. One is installed exactly when its file is in the folder. */
export class OcrLanguages {
  readonly #folder: string;
  readonly #env: NodeJS.ProcessEnv;
  readonly #network: Network;

  constructor(folder: string, env: NodeJS.ProcessEnv = process.env, network = new Network()) {
    this.#folder = folder;
    this.#env = env;
    this.#network = network;
  }

  /** What a reader takes as `Source.ocr`. */
  get options(): { languages: string[]; folder: string } {
    return { languages: CODES.filter((code) => this.#has(code)), folder: this.#folder };
  }

  list(): OcrLanguageInfo[] {
    return CODES.map((code) => ({
      code,
      name: nameOf(code),
      installed: this.#has(code),
      shipped: code === SHIPPED_LANGUAGE,
    })).sort((a, b) => a.name.localeCompare(b.name, 'en'));
  }

  async add(code: string, signal?: AbortSignal): Promise<OcrLanguageInfo[]> {
    const path = this.#pathOf(code);
    if (this.#has(code)) return this.list();
    const data = await this.#download(code, signal);
    const partial = `${path}.${randomUUID()}.partial`;
    try {
      await mkdir(this.#folder, { recursive: true });
      await writeFile(partial, data, { flush: true });
      await rename(partial, path);
    } catch (cause) {
      await rm(partial, { force: true }).catch(() => {});
      throw new CarrelError('write-failed', `Could not save ${nameOf(code)}: ${toFailure(cause).message}`, { cause });
    }
    return this.list();
  }

  async remove(code: string): Promise<OcrLanguageInfo[]> {
    if (code === SHIPPED_LANGUAGE) {
      throw new CarrelError('language-shipped', `${nameOf(code)} comes with Carrel and cannot be removed.`);
    }
    await rm(this.#pathOf(code), { force: true });
    return this.list();
  }

  #has(code: string): boolean {
    return code === SHIPPED_LANGUAGE || existsSync(this.#pathOf(code));
  }

  #pathOf(code: string): string {
    if (!CODES.includes(code)) {
      throw new CarrelError(
        'language-unknown',
        `"${code}" is not the code of a language for scans, such as deu or fra.`,
      );
    }
    return join(this.#folder, code + DATA_SUFFIX);
  }

  async #download(code: string, signal?: AbortSignal): Promise<Buffer> {
    const endpoint = (this.#env.CARREL_OCR_ENDPOINT || ENDPOINT).replace(/\/+$/, '');
    const settings = { ...connectionSettings(this.#env), signal, maxResponseSize: LARGEST_DATA };
    await using link = new Link(this.#network, 'language', settings);
    try {
      const url = new URL(`${endpoint}/@tesseract.js-data/${code}@1.0.0/${DATA_VARIANT}/${code}${DATA_SUFFIX}.gz`);
      const { statusCode, body } = await link.request(url);
      const packed = Buffer.from(await body.arrayBuffer());
      if (statusCode !== 200) throw new Error(`${url.host} answered HTTP ${statusCode}`);
      try {
        return unpackLanguage(packed);
      } catch (cause) {
        throw new Error(`what ${url.host} sent is not a whole language file`, { cause });
      }
    } catch (cause) {
      signal?.throwIfAborted();
      if (toFailure(cause).code === 'offline') throw cause;
      const reason = toFailure(cause).message || 'the connection failed';
      throw new CarrelError('download-failed', `Could not download ${nameOf(code)}: ${reason}.`, { cause });
    }
  }
}
