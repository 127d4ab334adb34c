// Starts Carrel as its users do: in Electron where that can run, and otherwise as `carrel serve` in Chromium.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { _electron, type Browser, chromium, type Page } from '@playwright/test';
import { findElectron, reasonForNoWindow } from '../../cli/electron-launcher.ts';
import { packageRoot } from '../../core/paths.ts';

export interface Host {
  page: Page;
  pid: number;
  /** Presses a button that opens a file dialog, and chooses `paths` in it. */
  choose(paths: string[], press: () => Promise<void>): Promise<void>;
  close(): Promise<void>;
}

export const electronBinary = reasonForNoWindow() ? undefined : findElectron();

export function launchChromium(): Promise<Browser> {
  const onPath = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, 'chromium'));
  return chromium.launch({
    executablePath: process.env.CARREL_BROWSER || onPath.find(existsSync),
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
  });
}

export async function startInBrowser(browser: Browser, env: Record<string, string>): Promise<Host> {
  const server = spawn(process.execPath, [join(packageRoot, 'cli/main.ts'), 'serve'], {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  const [line] = await Promise.race([once(createInterface(server.stdout), 'line'), exited]);
  if (typeof line !== 'string' || !server.pid) throw new Error('carrel serve ended before it printed its address.');

  const context = await browser.newContext({ viewport: { width: 1360, height: 860 } });
  const page = await context.newPage();
  await page.goto(JSON.parse(line).url);
  return {
    page,
    pid: server.pid,
    async choose(paths, press) {
      const [chooser] = await Promise.all([page.waitForEvent('filechooser'), press()]);
      await chooser.setFiles(paths);
    },
    async close() {
      await context.close();
      server.kill();
      await exited;
    },
  };
}

export async function startInElectron(env: Record<string, string>): Promise<Host> {
  const app = await _electron.launch({ executablePath: electronBinary, args: [packageRoot], env });
  return {
    page: await app.firstWindow(),
    pid: await app.evaluate(() => process.pid),
    async choose(paths, press) {
      await app.evaluate(({ dialog }, filePaths) => {
        dialog.showOpenDialog = async () => ({ canceled: false, filePaths });
      }, paths);
      await press();
    },
    close: () => app.close(),
  };
}
