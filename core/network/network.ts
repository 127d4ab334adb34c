// The one door to the network. Its switch and its list are plain files, so they hold for every process, locked or not.
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CarrelError, toFailure } from '../base/errors.ts';
import { RollingFile } from '../base/rolling-file.ts';
import type { NetworkRequest, NetworkState, Purpose } from './types.ts';

export const offlineError = (): CarrelError =>
  new CarrelError('offline', 'Carrel is set to work offline. Switch that off under Privacy to go online.');

export class Network {
  readonly #home?: string;
  readonly #list?: RollingFile;
  readonly #onChange: () => void;

  /** Without a `home`, as in set-up scripts, there is no switch and no list. */
  constructor(home?: string, onChange: () => void = () => {}) {
    this.#home = home;
    this.#list = home ? new RollingFile(join(home, 'network.jsonl')) : undefined;
    this.#onChange = onChange;
  }

  get offline(): boolean {
    return this.#home !== undefined && existsSync(join(this.#home, 'offline'));
  }

  setOffline(offline: boolean): void {
    if (!this.#home) return;
    mkdirSync(this.#home, { recursive: true, mode: 0o700 });
    if (offline) writeFileSync(join(this.#home, 'offline'), '');
    else rmSync(join(this.#home, 'offline'), { force: true });
    this.#onChange();
  }

  state(): NetworkState {
    return { offline: this.offline, requests: (this.#list?.lines() ?? []).flatMap(parse).reverse() };
  }

  clear(): void {
    this.#list?.clear();
    this.#onChange();
  }

  /** Comes before every request, each redirect included. Lists it, and throws while offline. */
  admit(purpose: Purpose, url: URL, method = 'GET'): void {
    const blocked = this.offline;
    const request: NetworkRequest = { time: Date.now(), purpose, method, address: url.origin + url.pathname, blocked };
    try {
      this.#list?.append(JSON.stringify(request));
    } catch (cause) {
      const message = `Carrel did not go online, because it could not list the request: ${toFailure(cause).message}`;
      throw new CarrelError('write-failed', message, { cause });
    }
    this.#onChange();
    if (blocked) throw offlineError();
  }
}

/** A full disk may have cut a line short. */
function parse(line: string): NetworkRequest[] {
  try {
    return [JSON.parse(line.slice(line.lastIndexOf('{"time"')))];
  } catch {
    return [];
  }
}
