// Loaded into each of Carrel's processes. Uncollected garbage alone moves their size by tens of megabytes, so a
// connection to this process's socket is told its memory after a full collection.
import { rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

const name = /(engine|encoders)\/worker|cli\/main/.exec(process.argv[1] ?? '');

if (name) {
  const path = join(process.env.CARREL_HOME ?? '', `${name[1] ?? 'core'}.socket`);
  rmSync(path, { force: true });
  createServer(async (socket) => {
    gc?.({ type: 'major', flavor: 'last-resort' });
    // Pages go back to the system on another thread.
    await setTimeout(300);
    socket.end(JSON.stringify({ ...process.memoryUsage(), pid: process.pid }));
  })
    .listen(path)
    .unref();
}
