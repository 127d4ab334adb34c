import { EventEmitter } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { app } from 'electron';
import type { AppUpdater, CancellationToken } from 'electron-updater';
import { z } from 'zod';
import type { UpdateAction, UpdateState } from '../core/app/api.ts';
import type { Log } from '../core/app/log.ts';
import { CarrelError, toFailure } from '../core/base/errors.ts';
import { type Network, offlineError } from '../core/network/network.ts';
import { readProfile, writeProfile } from './profile.ts';

const DAY_MS = 86_400_000;
/** In place of the lasting random id by which electron-updater would let a server recognise this computer. */
const ANONYMOUS = { 'x-user-staging-id': '00000000-0000-0000-0000-000000000000' };

const isPublished = (): boolean => app.isPackaged && existsSync(join(process.resourcesPath, 'app-update.yml'));

/** Checks when asked or allowed to. Downloading and installing each wait for the user. */
export class Updates extends EventEmitter<{ change: [UpdateState]; switched: [] }> {
  readonly #network: Network;
  readonly #log: Log;
  #state: UpdateState;
  #updater: Promise<AppUpdater> | undefined;
  #download: CancellationToken | undefined;
  /** Why Carrel itself stopped a request. The updater sees only that it failed. */
  #refusal: unknown;

  constructor(network: Network, log: Log) {
    super();
    this.#network = network;
    this.#log = log;
    const automatic = readProfile('updates', z.object({ automatic: z.boolean() }))?.automatic ?? false;
    this.#state = { step: isPublished() ? 'idle' : 'unavailable', automatic };
    const checkIfAllowed = (): void => void (this.#state.automatic && !network.offline && this.run('check'));
    setImmediate(checkIfAllowed);
    setInterval(checkIfAllowed, DAY_MS).unref();
  }

  get state(): UpdateState {
    return this.#state;
  }

  /** An action that does not fit the present step does nothing. */
  async run(action: UpdateAction): Promise<UpdateState> {
    const { step } = this.#state;
    if (action === 'check' && ['idle', 'current', 'found'].includes(step)) await this.#check();
    else if (action === 'download' && step === 'found') await this.#fetch();
    else if (action === 'cancel') this.#download?.cancel();
    else if (action === 'install' && step === 'ready') await this.#install();
    else if (action === 'automatic-on' || action === 'automatic-off') this.#switch(action === 'automatic-on');
    return this.#state;
  }

  #set(changes: Partial<UpdateState>): void {
    this.#state = { ...this.#state, problem: undefined, ...changes };
    this.emit('change', this.#state);
  }

  #fail(step: UpdateState['step'], what: string, error: unknown): void {
    const cause = this.#refusal ?? error;
    this.#log.failure('update-failed', cause, { step });
    // The updater's messages go on with headers and stack traces.
    const [line] = toFailure(cause).message.split('\n');
    this.#set({ step, problem: cause instanceof CarrelError ? cause.message : `${what} (${line?.slice(0, 200)}).` });
  }

  #switch(automatic: boolean): void {
    try {
      writeProfile('updates', { automatic });
      this.#set({ automatic });
    } catch (error) {
      this.#set({ problem: `The setting could not be saved (${toFailure(error).message}).` });
    }
    this.emit('switched');
  }

  async #check(): Promise<void> {
    this.#refusal = undefined;
    this.#set({ step: 'checking', version: undefined });
    try {
      const result = await (await this.#load()).checkForUpdates();
      if (!result) throw new CarrelError('not-installed', 'This copy cannot update itself. Use an installer.');
      this.#set(result.isUpdateAvailable ? { step: 'found', version: result.updateInfo.version } : { step: 'current' });
    } catch (error) {
      this.#fail('idle', 'Carrel could not check for updates', error);
    }
  }

  async #fetch(): Promise<void> {
    this.#refusal = undefined;
    this.#set({ step: 'downloading', fraction: undefined });
    const { CancellationToken } = (await import('electron-updater')).default;
    const download = new CancellationToken();
    this.#download = download;
    // The switch is thrown in another process.
    const watch = setInterval(() => {
      if (!this.#network.offline) return;
      this.#refusal = offlineError();
      download.cancel();
    }, 250);
    try {
      await (await this.#load()).downloadUpdate(download);
      this.#set({ step: 'ready' });
    } catch (error) {
      if (download.cancelled && !this.#refusal) this.#set({ step: 'found' });
      else this.#fail('found', 'The update could not be downloaded', error);
    } finally {
      clearInterval(watch);
    }
  }

  async #install(): Promise<void> {
    this.#refusal = undefined;
    const updater = await this.#load();
    // A new AppImage starts before this one has ended, and would take itself for a second instance.
    app.releaseSingleInstanceLock();
    updater.quitAndInstall();
  }

  /** Not before the first check, so that a Carrel that never checks never loads the updater. */
  #load(): Promise<AppUpdater> {
    this.#updater ??= import('electron-updater').then(({ default: { autoUpdater } }) => this.#configure(autoUpdater));
    return this.#updater;
  }

  #configure(updater: AppUpdater): AppUpdater {
    updater.autoDownload = false;
    updater.autoInstallOnAppQuit = false;
    updater.disableWebInstaller = true;
    updater.requestHeaders = ANONYMOUS;
    updater.logger = null;
    // Chromium asks here before each request of the updater's session, and before following each redirect.
    updater.netSession.webRequest.onBeforeRequest(({ url, method }, answer) => {
      try {
        this.#network.admit('update', new URL(url), method);
        answer({});
      } catch (error) {
        this.#refusal = error;
        answer({ cancel: true });
      }
    });
    updater.on('download-progress', ({ percent }) => this.#set({ fraction: percent / 100 }));
    // A failure to install is reported in no other way.
    updater.on('error', (error) => {
      if (this.#state.step !== 'ready') return;
      app.requestSingleInstanceLock();
      this.#fail('ready', 'The update could not be installed', error);
    });
    return updater;
  }
}
