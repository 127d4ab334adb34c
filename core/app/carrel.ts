// Puts the features together behind the message map.

import { answerHandlers } from '../answer/handlers.ts';
import { CarrelError, toFailure, warn } from '../base/errors.ts';
import { type Paths, resolvePaths } from '../base/paths.ts';
import { version } from '../base/version.ts';
import { chatHandlers } from '../chats/handlers.ts';
import { draftHandlers } from '../drafts/handlers.ts';
import type { Handlers } from '../handlers.ts';
import { servingHandlers } from '../http-api/handlers.ts';
import { LocalApi } from '../http-api/local-api.ts';
import { libraryHandlers, ocrHandlers } from '../library/handlers.ts';
import { modelHandlers } from '../models/handlers.ts';
import { serverHandlers } from '../models/own-server/handlers.ts';
import { networkHandlers } from '../network/handlers.ts';
import { searchHandlers } from '../search/handlers.ts';
import { settingsHandlers } from '../settings/handlers.ts';
import { planHandlers } from '../settings/plan-handlers.ts';
import { speedHandlers } from '../speed/handlers.ts';
import { Backups } from '../store/backup/backups.ts';
import { explainStoreError } from '../store/failures.ts';
import type { Access, StoreOptions } from '../store/store.ts';
import { tuningHandlers } from '../tuning/handlers.ts';
import { type Connection, type CoreEvent, type Outcome, type RequestName, requestSchemas, type Status } from './api.ts';
import { Log, logFolder } from './log.ts';
import { createRuntime } from './runtime.ts';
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
  const whileLocked: Partial<Handlers> = {
    'app.status': status,
    'app.unlock': (input) => unlock(input.passphrase).then(status),
  };
  let handlers = whileLocked;
  let workspace: Workspace | undefined;
  let localApi: LocalApi | undefined;
  let unlocking: Promise<unknown> = Promise.resolve();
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
    const { store, settings, library, search, embedders, oneModel, learnedDrafts } = workspace;
    localApi = await LocalApi.open(runtime, workspace, emit);
    handlers = {
      'app.status': status,
      'app.unlock': status,
      'app.setPassphrase': (input) => store.setPassphrase(input.passphrase, input.current).then(status),
      'backup.create': (input) => backups.create(store.access, input),
      'backup.restore': (input) =>
        backups.restore(store.access, input, (replace) => whileClosed(store.access, replace)).then(status),
      ...settingsHandlers(settings, runtime.models),
      ...modelHandlers(runtime, workspace, closed.signal),
      ...planHandlers(runtime, settings, emit),
      ...speedHandlers(runtime, workspace, emit),
      ...draftHandlers(learnedDrafts, runtime.models, settings),
      ...libraryHandlers(library, () => void embedders.resume()),
      ...ocrHandlers(runtime.ocr, closed.signal),
      ...searchHandlers(search, embedders, () => oneModel.estimate(closed.signal)),
      ...tuningHandlers(workspace.tuner),
      ...answerHandlers(store.db),
      ...chatHandlers(workspace),
      ...networkHandlers(runtime.network),
      ...serverHandlers(workspace),
      ...servingHandlers(localApi),
    } satisfies Handlers;
    library.start().catch(warn);
    void embedders.resume();
  }

  /** Attempts take turns, so the store is opened once. */
  function unlock(phrase: string | undefined): Promise<void> {
    const attempt = unlocking.then(() => (workspace ? undefined : open({ home: paths.home, passphrase: phrase })));
    unlocking = attempt.catch(() => {});
    return attempt;
  }

  async function whileClosed(access: Access, replace: () => Promise<void>): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    const previous = workspace;
    reopening = promise;
    workspace = undefined;
    handlers = whileLocked;
    try {
      await localApi?.close();
      await previous?.close();
      await replace().finally(() => open(access));
    } finally {
      reopening = undefined;
      resolve();
    }
    emit({ type: 'restored' });
  }

  async function request(name: RequestName, input: unknown): Promise<Outcome<never>> {
    try {
      if (reopening) await reopening;
      if (closing) throw new CarrelError('closed', 'Carrel is closing.');
      const checked = validate(name, input);
      const handler = handlers[name];
      if (!handler) throw new CarrelError('locked', 'The library is locked. Enter its passphrase.');
      return { ok: true, value: (await handler(checked as never)) as never };
    } catch (error) {
      const explained = explainStoreError(error);
      log.failure('request-failed', explained, { request: isRequest(name) ? name : undefined });
      return { ok: false, failure: toFailure(explained) };
    }
  }

  async function close(): Promise<void> {
    closed.abort();
    await unlocking;
    await backups.close();
    await localApi?.close();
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
    localApi: () => (workspace && !closing ? localApi : undefined),
    close: () => (closing ??= close()),
  };
}

const isRequest = (name: unknown): boolean => typeof name === 'string' && Object.hasOwn(requestSchemas, name);

function validate(name: RequestName, input: unknown): unknown {
  if (!isRequest(name)) {
    throw new CarrelError('unknown-request', `There is no request named ${JSON.stringify(name)}.`);
  }
  const { data, error } = requestSchemas[name].safeParse(input);
  if (!error) return data;
  const problems = error.issues.slice(0, 3).map(({ path, message }) => [...path, message].join(': '));
  throw new CarrelError('bad-request', `Bad input for ${name}. ${problems.join('. ')}.`);
}
