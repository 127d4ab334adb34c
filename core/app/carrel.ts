// Puts the features together behind the message map.

import { CarrelError, toFailure, warn } from '../base/errors.ts';
import { type Paths, resolvePaths } from '../base/paths.ts';
import { Turns } from '../base/turns.ts';
import { version } from '../base/version.ts';
import { LocalApi } from '../http-api/local-api.ts';
import { Backups } from '../store/backup/backups.ts';
import { explainStoreError } from '../store/failures.ts';
import type { Access, StoreOptions } from '../store/store.ts';
import type { Connection, CoreEvent, Input, Outcome, RequestName } from './api.ts';
import type { App } from './app.ts';
import { Log, logFolder } from './log.ts';
import { LongTask } from './long-task.ts';
import { requests } from './requests/index.ts';
import { createRuntime } from './runtime.ts';
import type { Status } from './status.ts';
import { statusOf } from './status.ts';
import { openWorkspace, type Workspace } from './workspace.ts';

export interface Carrel extends Connection {
  /** Absent while the library is locked or closing. */
  localApi(): LocalApi | undefined;
  /** Stops running answers, keeping their text, and ends every child process. */
  close(): Promise<void>;
}

export interface CarrelOptions {
  paths?: Paths;
  /** Without it, a store that needs one stays locked until `app.unlock`. */
  passphrase?: string;
}

export async function openCarrel({ paths = resolvePaths(), passphrase }: CarrelOptions = {}): Promise<Carrel> {
  const listeners = new Set<(event: CoreEvent) => void>();
  const log = new Log(paths.home);
  const runtime = createRuntime(paths, emit);
  const backups = new Backups();
  const closed = new AbortController();
  const unlocking = new Turns();
  let workspace: Workspace | undefined;
  let app: App | undefined;
  /** Requests wait for it, while a restore has the store closed. */
  let reopening: Promise<unknown> | undefined;
  let closing: Promise<void> | undefined;

  function emit(event: CoreEvent): void {
    log.observe(event);
    if (event.type === 'model' && event.model.role === 'embed' && event.model.state === 'ready') resumeIndexing();
    for (const listener of listeners) {
      try {
        listener(event);
      } catch (error) {
        // One broken window must not fail the work that it watches.
        process.emitWarning(`A listener failed: ${toFailure(error).message}`);
      }
    }
  }

  function status(): Status {
    return { ...statusOf(workspace?.store.keySource), logFolder: logFolder(paths.home) };
  }

  function resumeIndexing(): void {
    workspace?.library.finishIndexing().catch(warn);
    void workspace?.embedders.resume();
  }

  async function open(options: StoreOptions): Promise<void> {
    workspace = await openWorkspace(options, runtime, emit);
    const { store, library, embedders } = workspace;
    const services = { ...runtime, ...workspace };
    app = {
      ...{ ...services, backups, emit, status, closing: closed.signal },
      localApi: await LocalApi.open(services, emit),
      repacking: new LongTask(),
      calibrating: new LongTask(),
      whileClosed: (replace) => whileClosed(store.access, replace),
    };
    library.start().catch(warn);
    void embedders.resume();
  }

  /** Attempts take turns, so the store is opened once. */
  function unlock(phrase: string | undefined): Promise<void> {
    return unlocking.run(() => (workspace ? undefined : open({ home: paths.home, passphrase: phrase })));
  }

  async function whileClosed(access: Access, replace: () => Promise<void>): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    const previous = [app?.localApi, workspace];
    reopening = promise;
    workspace = app = undefined;
    try {
      for (const each of previous) await each?.close();
      await replace().finally(() => open(access));
    } finally {
      reopening = undefined;
      resolve();
    }
    emit({ type: 'restored' });
  }

  async function whileLocked(name: RequestName, input: unknown): Promise<Status> {
    if (name === 'app.unlock') await unlock((input as Input<'app.unlock'>).passphrase);
    else if (name !== 'app.status') throw new CarrelError('locked', 'The library is locked. Enter its passphrase.');
    return status();
  }

  async function request(name: RequestName, input: unknown): Promise<Outcome<never>> {
    try {
      if (reopening) await reopening;
      if (closing) throw new CarrelError('closed', 'Carrel is closing.');
      const checked = validate(name, input);
      const reply = app ? requests[name].handle(app, checked as never) : whileLocked(name, checked);
      return { ok: true, value: (await reply) as never };
    } catch (error) {
      const explained = explainStoreError(error);
      log.failure('request-failed', explained, { request: isRequest(name) ? name : undefined });
      return { ok: false, failure: toFailure(explained) };
    }
  }

  async function close(): Promise<void> {
    closed.abort();
    await unlocking.settled();
    await backups.close();
    await app?.localApi.close();
    await workspace?.close();
    await runtime.close();
    listeners.clear();
  }

  log.write('start', { version: version(), system: process.platform, arch: process.arch, node: process.version });
  await unlock(passphrase).catch(async (error) => {
    if (toFailure(error).code === 'locked') return;
    log.failure('start-failed', error);
    await runtime.close();
    throw error;
  });
  return {
    request,
    subscribe(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    localApi: () => (closing ? undefined : app?.localApi),
    close: () => (closing ??= close()),
  };
}

const isRequest = (name: unknown): boolean => typeof name === 'string' && Object.hasOwn(requests, name);

function validate(name: RequestName, input: unknown): unknown {
  if (!isRequest(name)) {
    throw new CarrelError('unknown-request', `There is no request named ${JSON.stringify(name)}.`);
  }
  const { data, error } = requests[name].schema.safeParse(input);
  if (!error) return data;
  const problems = error.issues.slice(0, 3).map(({ path, message }) => [...path, message].join(': '));
  throw new CarrelError('bad-request', `Bad input for ${name}. ${problems.join('. ')}.`);
}
