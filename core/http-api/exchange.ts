import type { IncomingMessage, ServerResponse } from 'node:http';
import { formatSize } from '../base/size.ts';
import { Refusal, toRefusal } from './refusal.ts';

const LARGEST_BODY = 4_000_000;
const DEEPEST_BODY = 100;
/** Clients give up on a silent connection, and a large model can read a prompt for minutes. */
const HEARTBEAT_MS = 15_000;
const HEADERS = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };

/** One request and its reply, which is JSON or a stream of events. */
export class Exchange {
  readonly request: IncomingMessage;
  readonly #response: ServerResponse;
  readonly #stop = new AbortController();

  constructor(request: IncomingMessage, response: ServerResponse) {
    this.request = request;
    this.#response = response;
    response.once('close', () => this.abort());
  }

  /** Aborts when the client has gone. */
  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  abort(): void {
    this.#stop.abort();
  }

  async readJson(): Promise<unknown> {
    const bytes = await this.#readBytes();
    let body: unknown;
    try {
      body = JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
    } catch {
      throw new Refusal(400, 'invalid_json', 'The request’s body is not JSON in UTF-8.');
    }
    if (isDeeper(body, DEEPEST_BODY)) throw new Refusal(400, 'invalid_json', 'The request is nested too deeply.');
    return body;
  }

  reply(body: object, status = 200): void {
    const advice = status === 429 ? { 'retry-after': '5' } : status === 401 && { 'www-authenticate': 'Bearer' };
    this.#response.writeHead(status, { ...HEADERS, ...advice, 'content-type': 'application/json; charset=utf-8' });
    this.#response.end(JSON.stringify(body));
  }

  /** The stream opens as late as it can, so that an early failure still has its status. */
  expectEvents(): void {
    const heartbeat = setInterval(() => this.#write(': waiting'), HEARTBEAT_MS);
    if (this.signal.aborted) clearInterval(heartbeat);
    this.signal.addEventListener('abort', () => clearInterval(heartbeat));
  }

  send(event: object): void {
    this.#write(`data: ${JSON.stringify(event)}`);
  }

  endEvents(): void {
    this.#write('data: [DONE]');
    this.#response.end();
  }

  fail(error: unknown): void {
    const refusal = toRefusal(error);
    if (this.#response.headersSent) {
      this.send(refusal);
      this.#response.end();
    } else this.reply(refusal, refusal.status);
  }

  #write(line: string): void {
    if (this.#response.writableEnded) return;
    if (!this.#response.headersSent) {
      this.#response.writeHead(200, { ...HEADERS, 'content-type': 'text/event-stream; charset=utf-8' });
    }
    this.#response.write(`${line}\n\n`);
  }

  /** The rest of a body that is too large is read and dropped, or its sender would never see the refusal. */
  #readBytes(): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const refuse = (): void =>
        reject(new Refusal(413, 'request_too_large', `A request holds ${formatSize(LARGEST_BODY)} at most.`));
      if (Number(this.request.headers['content-length']) > LARGEST_BODY) return refuse();
      const chunks: Buffer[] = [];
      let size = 0;
      this.request.on('data', (chunk: Buffer) => {
        size += chunk.length;
        if (size > LARGEST_BODY) refuse();
        else chunks.push(chunk);
      });
      this.request.on('end', () => resolve(Buffer.concat(chunks.splice(0))));
      this.signal.addEventListener('abort', () => reject(this.signal.reason));
    });
  }
}

export function isDeeper(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((item) => isDeeper(item, levels - 1));
}
