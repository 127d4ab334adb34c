import { execFileSync } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Browser, test as base, expect, type Locator, type Page } from '@playwright/test';
import { testModelsFolder } from '../../core/models/testing.ts';
import { electronBinary, type Host, launchChromium, startInBrowser, startInElectron } from './hosts.ts';

/** One user's Carrel, with a data folder of its own, driven through its interface. */
export class Carrel {
  readonly folder: string;
  /** Script errors, content policy reports and requests that left the app. Every test ends with none. */
  readonly problems: string[] = [];
  readonly #browser: Browser | undefined;
  #host: Host | undefined;

  constructor(folder: string, browser: Browser | undefined) {
    this.folder = folder;
    this.#browser = browser;
  }

  get #running(): Host {
    if (!this.#host) throw new Error('Carrel is not running.');
    return this.#host;
  }

  get page(): Page {
    return this.#running.page;
  }

  get lastTurn(): Locator {
    return this.page.getByRole('article').last();
  }

  get viewer(): Locator {
    return this.page.getByRole('complementary', { name: 'Document viewer' });
  }

  get dialog(): Locator {
    return this.page.getByRole('dialog');
  }

  get documents(): Locator {
    return this.page.getByRole('list', { name: 'Documents' }).getByRole('listitem');
  }

  /** With no model, search goes by keyword and an answer quotes the documents word for word. */
  startWithoutModels(variables: Record<string, string> = {}): Promise<Page> {
    return this.start({ CARREL_MODELS: join(this.folder, 'models'), ...variables });
  }

  /** Starts Carrel, or restarts it on the same data. */
  async start(variables: Record<string, string> = {}): Promise<Page> {
    await this.stop();
    const env = {
      ...(process.env as Record<string, string>),
      CARREL_HOME: join(this.folder, 'home'),
      CARREL_MODELS: testModelsFolder,
      CARREL_KEYCHAIN: 'off',
      HF_HUB_OFFLINE: '1',
      ...variables,
    };
    this.#host = await (this.#browser ? startInBrowser(this.#browser, env) : startInElectron(env));
    const { page } = this;
    const { host } = new URL(page.url());
    page.on('pageerror', (error) => this.problems.push(error.message));
    page.on('console', (message) => message.type() === 'error' && this.problems.push(message.text()));
    page.on('request', (request) => {
      const url = new URL(request.url());
      if (url.host !== host && !['blob:', 'data:'].includes(url.protocol)) this.problems.push(`Requested ${url}`);
    });
    return page;
  }

  async stop(): Promise<void> {
    await this.#host?.close();
    this.#host = undefined;
  }

  async goTo(screen: 'New chat' | 'Library' | 'Models' | 'Settings'): Promise<void> {
    await this.page
      .getByRole('navigation')
      .getByRole('button', { name: new RegExp(`^${screen}`) })
      .click();
  }

  async watch(folder: string): Promise<void> {
    await this.goTo('Library');
    await this.page.getByRole('radio', { name: 'Folders' }).check();
    await this.page.getByRole('button', { name: 'Watch a folder' }).press('Enter');
    await this.dialog.getByLabel('Folder', { exact: true }).fill(folder);
    await this.page.keyboard.press('Enter');
    await expect(this.dialog).toBeHidden();
  }

  async writeFile(name: string, content: string | Uint8Array): Promise<string> {
    const path = join(this.folder, name);
    await writeFile(path, content);
    return path;
  }

  /** Adds files from a chat's paper clip, and waits until the import has ended. */
  async add(files: Record<string, string | Uint8Array>): Promise<void> {
    const paths = await Promise.all(Object.entries(files).map(([name, content]) => this.writeFile(name, content)));
    const dismiss = this.page.getByRole('button', { name: 'Dismiss' });
    await this.#running.choose(paths, () => this.page.getByRole('button', { name: 'Add documents' }).click());
    await expect(dismiss.first()).toBeVisible();
    for (const button of await dismiss.elementHandles()) await button.dispatchEvent('click');
  }

  /** Presses a button that offers a file, and returns the path of the saved file. */
  save(press: () => Promise<void>): Promise<string> {
    return this.#running.save(this.folder, press);
  }

  /** On the Models screen. */
  async setAdvanced(values: Record<string, string>): Promise<void> {
    const { page } = this;
    await page.getByText('Advanced').click();
    for (const [label, value] of Object.entries(values)) await page.getByLabel(label, { exact: true }).fill(value);
    await page.keyboard.press('Enter');
  }

  async chooseModelFile(role: 'Target model' | 'Draft model', path: string): Promise<Locator> {
    const group = this.page.getByRole('group', { name: role });
    const browse = () => group.getByRole('button', { name: 'GGUF file…' }).click();
    const field = group.getByLabel('Path of the GGUF file');
    if (electronBinary) {
      await this.#running.choose([path], browse);
    } else {
      if (!(await field.isVisible())) await browse();
      await field.fill(path);
      await field.press('Enter');
    }
    return group;
  }

  /** Returns the new turn, which may still be running. */
  async send(question: string): Promise<Locator> {
    const field = this.page.getByRole('textbox', { name: 'Question' });
    await field.fill(question);
    await field.press('Enter');
    await expect(this.lastTurn.getByRole('heading', { level: 2 })).toHaveText(question);
    return this.lastTurn;
  }

  async ask(question: string): Promise<Locator> {
    const turn = await this.send(question);
    await expect(turn).toHaveAttribute('aria-busy', 'false');
    return turn;
  }

  /** Kills the inference process among this Carrel's own descendants. */
  killEngine(): void {
    const onWindows =
      "Get-CimInstance Win32_Process | % { ($_.ProcessId, $_.ParentProcessId, $_.CommandLine) -join ' ' }";
    const listing =
      process.platform === 'win32'
        ? execFileSync('powershell', ['-NoProfile', '-Command', onWindows])
        : execFileSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,args=']);
    const rows = String(listing).trim().split('\n');
    const processes = rows
      .map((row) => row.trim().split(/\s+/))
      .map(([pid, parent, ...args]) => ({ pid: Number(pid), parent: Number(parent), command: args.join(' ') }));
    const below = (pid: number): typeof processes =>
      processes.filter(({ parent }) => parent === pid).flatMap((child) => [child, ...below(child.pid)]);
    const engine = below(this.#running.pid).find(({ command }) => /core[\\/]engine[\\/]/.test(command));
    if (!engine) throw new Error('Carrel has no engine process.');
    process.kill(engine.pid, 'SIGKILL');
  }
}

export const test = base.extend<{ carrel: Carrel }, { chromium: Browser | undefined }>({
  chromium: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const browser = electronBinary ? undefined : await launchChromium();
      await use(browser);
      await browser?.close();
    },
    { scope: 'worker' },
  ],
  async carrel({ chromium }, use, testInfo) {
    const carrel = new Carrel(await mkdtemp(join(tmpdir(), 'carrel é ')), chromium);
    await use(carrel);
    try {
      if (testInfo.status !== 'passed' && testInfo.status !== 'skipped') {
        await carrel.page.screenshot({ path: testInfo.outputPath('failure.png') });
      }
    } finally {
      await carrel.stop();
      await rm(carrel.folder, { recursive: true, force: true });
    }
    expect(carrel.problems).toEqual([]);
  },
});

export { expect };
