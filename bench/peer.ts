// Stock llama.cpp: the release that Carrel runs on, compiled for this machine with its default settings.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, request } from 'undici';
import { ensureLlamaSource } from '../build/addon.ts';
import { root, run } from '../build/run.js';

export interface PeerTimings {
  prompt_n: number;
  prompt_ms: number;
  predicted_n: number;
  predicted_ms: number;
  draft_n_accepted?: number;
}

async function serverPath(): Promise<string> {
  const folder = join(root, '.cache', 'peer');
  const path = process.env.CARREL_LLAMA_SERVER || join(folder, 'bin', 'llama-server');
  if (existsSync(path)) return path;
  console.error('Building stock llama.cpp, once…');
  const off = ['BUILD_TESTS', 'BUILD_EXAMPLES', 'BUILD_UI', 'USE_PREBUILT_UI', 'OPENSSL'].map(
    (name) => `-DLLAMA_${name}=OFF`,
  );
  const source = await ensureLlamaSource();
  await run('Configuring llama.cpp', 'cmake', ['-S', source, '-B', folder, '-DCMAKE_BUILD_TYPE=Release', ...off]);
  const jobs = String(availableParallelism());
  await run('Building llama.cpp', 'cmake', ['--build', folder, '--target', 'llama-server', '-j', jobs]);
  return path;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export class Peer implements AsyncDisposable {
  readonly #child: ChildProcess;
  readonly #url: string;
  // A model larger than RAM takes minutes to answer.
  readonly #dispatcher = new Agent({ headersTimeout: 3_600_000 });

  private constructor(child: ChildProcess, url: string) {
    this.#child = child;
    this.#url = url;
  }

  static async start(model: string, threads: number, settings: string[]): Promise<Peer> {
    const path = await serverPath();
    const port = await freePort();
    const fixed = [
      '-m',
      model,
      '-t',
      `${threads}`,
      '-np',
      '1',
      '--host',
      '127.0.0.1',
      '--port',
      `${port}`,
      '--offline',
    ];
    const child = spawn(path, [...fixed, ...settings], { stdio: process.env.CARREL_DEBUG ? [0, 2, 2] : 'ignore' });
    const peer = new Peer(child, `http://127.0.0.1:${port}`);
    while (!(await peer.#isReady())) {
      if (peer.#hasEnded()) throw new Error(`llama-server ${settings.join(' ')} did not start.`);
      await sleep(200);
    }
    return peer;
  }

  /** Takes the options of llama-server's /completion. */
  async complete(
    options: Record<string, unknown>,
  ): Promise<{ content: string; tokens: number[]; timings: PeerTimings }> {
    return this.#post('completion', { cache_prompt: false, return_tokens: true, ...options });
  }

  /** Passes a prompt that has been read to another server with the same `--slot-save-path`. */
  async handCacheTo(others: Peer[]): Promise<void> {
    await this.#post('slots/0?action=save', { filename: 'prompt' });
    for (const other of others) await other.#post('slots/0?action=restore', { filename: 'prompt' });
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  async #post(route: string, values: Record<string, unknown>): Promise<never> {
    const body = JSON.stringify(values);
    const reply = await request(`${this.#url}/${route}`, { method: 'POST', body, dispatcher: this.#dispatcher });
    if (reply.statusCode !== 200) throw new Error(`llama-server answered: ${await reply.body.text()}`);
    return (await reply.body.json()) as never;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#dispatcher.destroy();
    if (this.#hasEnded()) return;
    this.#child.kill('SIGKILL');
    await once(this.#child, 'close');
  }

  #hasEnded(): boolean {
    return this.#child.exitCode !== null || this.#child.signalCode !== null;
  }

  async #isReady(): Promise<boolean> {
    const reply = await request(`${this.#url}/health`, { dispatcher: this.#dispatcher }).catch(() => undefined);
    await reply?.body.dump();
    return reply?.statusCode === 200;
  }
}

/** As Carrel counts it: the first token comes from the prompt's pass. */
export function decodeSpeed({ predicted_n, predicted_ms }: PeerTimings): number {
  return ((predicted_n - 1) * 1000) / predicted_ms;
}
