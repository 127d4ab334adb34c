import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

/** A stand-in for Hugging Face on loopback, in which every repository holds the same files. */
export async function startHub(files: Record<string, Buffer>) {
  const listing = Object.entries(files).map(([path, bytes]) => {
    const oid = createHash('sha256').update(bytes).digest('hex');
    return { type: 'file', path, size: bytes.length, oid, lfs: { oid } };
  });
  const server = createServer(({ url = '', headers }, response) => {
    hub.requests.push(url);
    const file = files[url.split('/resolve/main/')[1] ?? ''];
    if (hub.mode === 'refuse') return response.writeHead(404).end();
    if (!file) return response.end(JSON.stringify(listing));
    const from = Number(/\d+/.exec(headers.range ?? '')?.[0] ?? 0);
    response.writeHead(from > 0 ? 206 : 200, {
      'content-length': file.length - from,
      ...(from > 0 && { 'content-range': `bytes ${from}-${file.length - 1}/${file.length}` }),
    });
    if (hub.mode === 'serve') return response.end(file.subarray(from));
    // A trickle, which lasts for as long as a test needs to look at it.
    const step = Math.ceil(file.length / 5000);
    let sent = from;
    const timer = setInterval(() => {
      response.write(file.subarray(sent, sent + step));
      sent += step;
    }, 20);
    return response.on('close', () => clearInterval(timer));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const hub = {
    mode: 'serve' as 'serve' | 'trickle' | 'refuse',
    requests: [] as string[],
    env: {
      HF_ENDPOINT: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
      HF_HUB_OFFLINE: '0',
      no_proxy: '127.0.0.1',
    },
    [Symbol.dispose]() {
      server.close();
      server.closeAllConnections();
    },
  };
  return hub;
}
