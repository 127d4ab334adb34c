// Starts Carrel as its users do: the packaged app that CARREL_APP names, else in Electron where that can run, and
// otherwise as `carrel serve` in Chromium.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join, sep } from 'node:path';
import { createInterface } from 'node:readline';
import { _electron, type Browser, chromium, type Page } from '@playwright/test';
import { findElectron, reasonForNoWindow } from '../../cli/electron-launcher.ts';
import { packageRoot } from '../../core/base/paths.ts';

export interface Host {
  page: Page;
  pid: number;
  /** Presses a button that opens a file dialog, and chooses `paths` in it. */
  choose(paths: string[], press: () => Promise<void>): Promise<void>;
  /** Presses a button that offers a file, and saves that in `folder`. Returns its path. */
  save(folder: string, press: () => Promise<void>): Promise<string>;
  close(): Promise<void>;
}

const VIEWPORT = { width: 1360, height: 860 };

const packagedApp = process.env.CARREL_APP;
export const electronBinary = packagedApp || (reasonForNoWindow() ? undefined : findElectron());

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

  const context = await browser.newContext({ viewport: VIEWPORT });
  const page = await context.newPage();
  await page.goto(JSON.parse(line).url);
  return {
    page,
    pid: server.pid,
    async choose(paths, press) {
      const [chooser] = await Promise.all([page.waitForEvent('filechooser'), press()]);
      await chooser.setFiles(paths);
    },
    async save(folder, press) {
      const [download] = await Promise.all([page.waitForEvent('download'), press()]);
      const path = join(folder, download.suggestedFilename());
      await download.saveAs(path);
      return path;
    },
    async close() {
      await context.close();
      server.kill();
      await exited;
    },
  };
}

export async function startInElectron(env: Record<string, string>): Promise<Host> {
  const app = await _electron.launch({
    executablePath: electronBinary,
    ...(packagedApp ? { env } : { args: [packageRoot], env: { ...env, CARREL_NODE: process.execPath } }),
  });
  const page = await app.firstWindow();
  await page.waitForURL('carrel://app/');
  await page.setViewportSize(VIEWPORT);
  return {
    page,
    pid: await app.evaluate(() => process.pid),
    async choose(paths, press) {
      await app.evaluate(({ dialog }, filePaths) => {
        dialog.showOpenDialog = async () => ({ canceled: false, filePaths });
      }, paths);
      await press();
    },
    async save(folder, press) {
      const saving = await app.evaluateHandle(({ session }, prefix) => {
        const path = new Promise<string>((resolve) =>
          session.fromPartition('carrel').once('will-download', (_event, item) => {
            item.setSavePath(prefix + item.getFilename());
            item.once('done', () => resolve(item.getSavePath()));
          }),
        );
        return { path };
      }, folder + sep);
      await press();
      return saving.evaluate(({ path }) => path);
    },
    close: () => app.close(),
  };
}
