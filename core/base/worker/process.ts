import { type ChildProcess, spawn } from 'node:child_process';
import { extname } from 'node:path';
import type { Duplex } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { CarrelError } from '../errors.ts';
import type { Call, FromWorker, Methods, ToWorker } from './protocol.ts';
import { CHECK_IN, LINE, MEMORY_VARIABLE, OUT_OF_MEMORY, type Supervision } from './supervision.ts';

export interface CallOptions<Event = never> {
  /** Passed on to the method, which decides how to end. */
  signal?: AbortSignal;
  onEvent?: (event: Event) => void;
  /** Past this time the process is killed. */
  timeoutMs?: number;
}

export interface WorkerOptions {
  /** Subject of error messages, such as "The engine". */
  label: string;
  /** Entry file without its extension, which differs between source and `dist/`. */
  entry: URL;
  /** Another Node than this process. Messages are then JSON, because V8's own format differs between versions. */
  node?: string;
  env?: NodeJS.ProcessEnv;
  execArgv?: string[];
  supervision?: Supervision;
}

type EventOf<Method> = Method extends (input: never, call: Call<infer Event>) => unknown ? Event : never;

interface Pending {
  resolve: (result: never) => void;
  reject: (error: Error) => void;
  onEvent?: (event: never) => void;
}

/** A child process that starts on first use, and again after it dies. Its death fails only the calls in flight. */
export class WorkerProcess<M extends Methods> {
  readonly #options: WorkerOptions;
  readonly #pending = new Map<number, Pending>();
  #child: ChildProcess | undefined;
  #nextId = 1;

  constructor(options: WorkerOptions) {
    this.#options = options;
  }

  get pid(): number | undefined {
    return this.#child?.pid;
  }

  async call<Name extends keyof M & string>(
    method: Name,
    input: Parameters<M[Name]>[0],
    { signal, onEvent, timeoutMs }: CallOptions<EventOf<M[Name]>> = {},
  ): Promise<Awaited<ReturnType<M[Name]>>> {
    signal?.throwIfAborted();
    this.#child ??= this.#start();
    const child = this.#child;
    const id = this.#nextId++;
    // A failed send means that the child has died, which its `close` event reports.
    const send = (message: ToWorker): void => void child.send(message, () => {});
    const cancel = (): void => send({ id, cancel: true });
    const timer =
      timeoutMs === undefined
        ? undefined
        : setTimeout(() => this.#end('timed-out', `took more than ${timeoutMs / 1000} seconds`), timeoutMs);
    signal?.addEventListener('abort', cancel);
    try {
      return await new Promise((resolve, reject) => {
        this.#pending.set(id, { resolve, reject, onEvent });
        send({ id, method, input });
      });
    } finally {
      this.#pending.delete(id);
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
    }
  }

  /** Ends the process and waits until its memory is free. A later call starts a new one. */
  async stop(): Promise<void> {
    const child = this.#child;
    if (!child) return;
    const closed = new Promise((resolve) => child.once('close', resolve));
    this.#end('cancelled', 'was stopped');
    await closed;
  }

  #start(): ChildProcess {
    const { entry, node, env, execArgv = [], supervision } = this.#options;
    // Native libraries print freely, and standard output belongs to the command's result.
    const output = process.env.CARREL_DEBUG ? 2 : 'ignore';
    const file = fileURLToPath(entry.href + extname(import.meta.filename));
    // Electron's `fork` depends on the RunAsNode fuse, which the installers switch off.
    const child = spawn(node ?? process.execPath, [...execArgv, file], {
      serialization: node ? 'json' : 'advanced',
      windowsHide: true,
      env: { ...process.env, [MEMORY_VARIABLE]: supervision?.memoryBytes.toString(), ...env },
      stdio: ['ignore', output, output, 'ipc', supervision ? 'pipe' : 'ignore'],
    });
    if (supervision) this.#supervise(child, supervision);
    const died = (cause: string): void => {
      if (this.#child === child) this.#end('crashed', `stopped unexpectedly (${cause})`);
    };
    child.on('message', (message: FromWorker) => this.#receive(message));
    child.on('error', (error) => died(error.message));
    child.on('close', (code, signal) => died(signal ?? `exit code ${code}`));
    return child;
  }

  #supervise(child: ChildProcess, { memoryBytes, onCheckIn }: Supervision): void {
    const line = child.stdio?.[LINE] as Duplex | undefined;
    const goOn = (): void => void line?.write(CHECK_IN);
    // The line breaks when the child dies, which its `close` event reports.
    line?.on('error', () => {});
    line?.on('data', (data: Buffer) => {
      if (this.#child !== child) return;
      if (!data.includes(OUT_OF_MEMORY)) onCheckIn().then(goOn, goOn);
      else this.#end('out-of-memory', `needed more than ${Math.round(memoryBytes / 2 ** 20)} MB of memory`);
    });
  }

  #receive(message: FromWorker): void {
    const pending = this.#pending.get(message.id);
    if ('event' in message) pending?.onEvent?.(message.event as never);
    else if ('failure' in message) pending?.reject(new CarrelError(message.failure.code, message.failure.message));
    else pending?.resolve(message.result as never);
  }

  #end(code: string, what: string): void {
    this.#child?.kill('SIGKILL');
    this.#child = undefined;
    for (const { reject } of this.#pending.values()) reject(new CarrelError(code, `${this.#options.label} ${what}.`));
  }
}
