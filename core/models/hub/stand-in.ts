// A Hugging Face hub on loopback, for tests.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';

export type Repositories = Record<string, Record<string, Buffer>>;

export interface StandInHub extends AsyncDisposable {
  url: string;
  /** Every request so far. `file` is set for downloads. */
  requests: { url: string; file?: string; headers: IncomingMessage['headers'] }[];
  /** Sees each request first. Returns true if it has dealt with it. `content` is set for downloads. */
  intercept?: (request: IncomingMessage, response: ServerResponse, content?: Buffer) => boolean;
}

const PAGE_SIZE = 3;

export async function startHub(repositories: Repositories, tls?: { key: string; cert: string }): Promise<StandInHub> {
  const respond = (request: IncomingMessage, response: ServerResponse): void => {
    const url = new URL(request.url ?? '', hub.url);
    const path = decodeURIComponent(url.pathname);
    const listed = repositories[/^\/api\/models\/(.+)\/tree\/main$/.exec(path)?.[1] ?? ''];
    const [, repository = '', file] = /^\/(.+?)\/resolve\/main\/(.+)$/s.exec(path) ?? [];
    const content = repositories[repository]?.[file ?? ''];
    hub.requests.push({ url: url.href, file, headers: request.headers });
    if (hub.intercept?.(request, response, content)) return;
    if (listed) sendListing(listed, url, response);
    else if (content) sendFile(content, request, response);
    else response.writeHead(404).end();
  };
  const server = tls ? createTlsServer(tls, respond) : createServer(respond);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const hub: StandInHub = {
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests: [],
    async [Symbol.asyncDispose]() {
      server.close();
      server.closeAllConnections();
    },
  };
  return hub;
}

function sendListing(files: Record<string, Buffer>, url: URL, response: ServerResponse): void {
  const start = Number(url.searchParams.get('cursor'));
  const all = Object.entries(files);
  const entries = all.slice(start, start + PAGE_SIZE).map(([path, content]) => ({
    type: 'file',
    path,
    size: content.length,
    oid: createHash('sha1').update(`blob ${content.length}\0`).update(content).digest('hex'),
    lfs: path.endsWith('.json') ? undefined : { oid: createHash('sha256').update(content).digest('hex') },
  }));
  url.searchParams.set('cursor', String(start + PAGE_SIZE));
  if (start + PAGE_SIZE < all.length) response.setHeader('link', `<${url}>; rel="next"`);
  response.end(JSON.stringify(entries));
}

function sendFile(content: Buffer, request: IncomingMessage, response: ServerResponse): void {
  const [asked, first, last] = /^bytes=(\d+)-(\d+)?$/.exec(request.headers.range ?? '') ?? [];
  const [start, end] = [Number(first ?? 0), Math.min(Number(last ?? content.length), content.length - 1)];
  if (asked) response.writeHead(206, { 'content-range': `bytes ${start}-${end}/${content.length}` });
  response.end(content.subarray(start, end + 1));
}
