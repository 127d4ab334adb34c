import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, symlink } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { testModelsFolder } from '../../core/models/testing.ts';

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
    if (hub.token && headers.authorization !== `Bearer ${hub.token}`) {
      return response.writeHead(401, { 'x-error-code': 'GatedRepo' }).end();
    }
    const [from = 0, last] = (headers.range?.match(/\d+/g) ?? []).map(Number);
    const part = file.subarray(from, last === undefined ? undefined : last + 1);
    if (last === undefined) hub.starts.push(from);
    response.writeHead(headers.range ? 206 : 200, {
      'content-length': part.length,
      ...(headers.range && { 'content-range': `bytes ${from}-${from + part.length - 1}/${file.length}` }),
    });
    if (hub.mode === 'serve' || last !== undefined) return response.end(part);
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
    /** Gates every file. */
    token: undefined as string | undefined,
    requests: [] as string[],
    /** The byte at which each download began. */
    starts: [] as number[],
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

/** Makes these subfolders of the test models' folder appear in `folder`. With `.engine`, measuring is not repeated. */
export async function borrow(folder: string, ...names: string[]): Promise<void> {
  await mkdir(folder, { recursive: true });
  await mkdir(join(testModelsFolder, '.engine'), { recursive: true });
  for (const name of names) await symlink(join(testModelsFolder, name), join(folder, name), 'junction');
}
