import { once } from 'node:events';
import { CarrelError } from '../core/base/errors.ts';
import { packageRoot } from '../core/base/paths.ts';
import { findElectron, hasDisplay, reasonForNoWindow, runElectron } from './electron-launcher.ts';
import { interruptSignal } from './interrupt.ts';

/** Opens the app in Electron or, failing that, in a browser. Returns when the user has ended it. */
export async function openApp(): Promise<void> {
  const stop = interruptSignal();
  const reason = reasonForNoWindow() ?? (await tryElectron(stop));
  if (reason) await serveToBrowser(reason, stop);
  // Ctrl-C is a normal way to end the app.
  process.exitCode = 0;
}

/** Returns why Electron did not open, or nothing once it has run. */
async function tryElectron(stop: AbortSignal): Promise<string | undefined> {
  const binary = findElectron();
  if (!binary) return "Electron's binary is not installed";
  const end = await runElectron(binary, packageRoot, stop);
  if (!end.started) return `Electron did not start (${end.reason})`;
  if (end.exitCode !== 0) throw new CarrelError('crashed', `Carrel stopped unexpectedly (exit code ${end.exitCode}).`);
  return undefined;
}

async function serveToBrowser(reason: string, stop: AbortSignal): Promise<void> {
  // Loaded here because Electron brings its own core.
  const [{ openCarrel }, { startServer }] = await Promise.all([
    import('../core/app/carrel.ts'),
    import('./server/server.ts'),
  ]);
  const core = await openCarrel({ passphrase: process.env.CARREL_PASSPHRASE || undefined });
  try {
    const server = await startServer({ core });
    console.error(`Carrel runs in your browser, because ${reason}. Press Ctrl-C to stop it. Its address is:`);
    console.log(server.url);
    if (hasDisplay()) void openBrowser(server.singleUseUrl());
    if (!stop.aborted) await once(stop, 'abort');
    await server.close();
  } finally {
    await core.close();
  }
}

async function openBrowser(url: string): Promise<void> {
  try {
    const { default: open } = await import('open');
    await open(url);
  } catch {
    console.error('No browser could be opened. Open the address yourself.');
  }
}
