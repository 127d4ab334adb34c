// The part of Electron that Carrel uses, held to Electron's own declarations, for tests where its binary cannot run.
import { EventEmitter } from 'node:events';
import { tmpdir } from 'node:os';
import type * as Electron from 'electron';

export { net } from './net.ts';
export * from './system.ts';

type Setter<Key extends keyof Electron.Session> = Electron.Session[Key] extends (value: infer Value) => void
  ? Value
  : never;
export type Frame = { url: Electron.WebFrameMain['url']; parent: Frame | null };

/** Emits an event that listeners may cancel, and tells whether one did. */
export function isPrevented(emitter: EventEmitter, name: string, details: object = {}, ...rest: unknown[]): boolean {
  const event: Electron.Event = {
    ...details,
    defaultPrevented: false,
    preventDefault: () => Object.assign(event, { defaultPrevented: true }),
  };
  emitter.emit(name, event, ...rest);
  return event.defaultPrevented;
}

type AppMethods =
  | ('whenReady' | 'isPackaged' | 'enableSandbox' | 'quit' | 'exit' | 'setAboutPanelOptions')
  | `${'get' | 'set'}Path`
  | `get${'Name' | 'Version'}`
  | `${'request' | 'release'}SingleInstanceLock`;

class App extends EventEmitter implements Pick<Electron.App, AppMethods> {
  readonly paths = new Map([['downloads', tmpdir()]]);
  readonly commandLine: Pick<Electron.CommandLine, 'appendSwitch' | 'hasSwitch'> = {
    appendSwitch: () => {},
    hasSwitch: () => false,
  };
  readonly ended = Promise.withResolvers<number>();
  anotherInstanceRuns = false;
  holdsLock = false;
  isPackaged = false;
  ready = false;
  sandboxed = false;

  async whenReady(): Promise<void> {
    await new Promise(setImmediate);
    this.ready = true;
  }
  setPath(name: string, path: string): void {
    this.paths.set(name, path);
  }
  requestSingleInstanceLock(): boolean {
    this.holdsLock = !this.anotherInstanceRuns;
    return this.holdsLock;
  }
  releaseSingleInstanceLock(): void {
    this.holdsLock = false;
  }
  getPath(name: string): string {
    const path = this.paths.get(name);
    if (!path) throw new Error(`Failed to get '${name}' path`);
    return path;
  }
  getName(): string {
    return 'Carrel';
  }
  getVersion(): string {
    return '1.0.0';
  }
  setAboutPanelOptions(): void {}
  enableSandbox(): void {
    requireReady(false);
    this.sandboxed = true;
  }
  quit(): void {
    if (!isPrevented(this, 'will-quit')) this.exit();
  }
  exit(code = 0): void {
    this.ended.resolve(code);
  }
}
export const app = new App();

function requireReady(ready: boolean): void {
  if (app.ready !== ready) throw new Error(`Electron allows this only ${ready ? 'after' : 'before'} the app is ready.`);
}

type SessionMethods =
  `set${'Proxy' | `SpellChecker${'Enabled' | 'Languages'}` | `Permission${'Request' | 'Check'}Handler`}`;
type RequestFilter = Parameters<Electron.WebRequest['onBeforeRequest']>[0];

export class Session extends EventEmitter implements Pick<Electron.Session, SessionMethods> {
  readonly schemes = new Map<string, (request: Request) => Response | Promise<Response>>();
  readonly protocol: Pick<Electron.Protocol, 'handle'> = {
    handle: (name, serve) => void this.schemes.set(name, serve),
  };
  readonly webRequest: Pick<Electron.WebRequest, 'onBeforeRequest'> = {
    onBeforeRequest: (filter: RequestFilter | Electron.WebRequestFilter) => {
      this.filter = typeof filter === 'function' ? filter : null;
    },
  };
  filter: RequestFilter = null;
  requestPermission: Setter<'setPermissionRequestHandler'> = null;
  checkPermission: Setter<'setPermissionCheckHandler'> = null;
  proxy: Electron.ProxyConfig = { mode: 'system' };
  spellCheck = { enabled: true, languages: ['en-US'] };

  async setProxy(proxy: Electron.ProxyConfig): Promise<void> {
    this.proxy = proxy;
  }
  setSpellCheckerEnabled(enabled: boolean): void {
    this.spellCheck.enabled = enabled;
  }
  setSpellCheckerLanguages(languages: string[]): void {
    this.spellCheck.languages = languages;
  }
  setPermissionRequestHandler(handler: Setter<'setPermissionRequestHandler'>): void {
    this.requestPermission = handler;
  }
  setPermissionCheckHandler(handler: Setter<'setPermissionCheckHandler'>): void {
    this.checkPermission = handler;
  }

  /** Throws unless the session's filter lets a request go. */
  async admit(url: string, method = 'GET'): Promise<void> {
    const { cancel } = await new Promise<Electron.CallbackResponse>((resolve) =>
      this.filter ? this.filter({ url, method } as Electron.OnBeforeRequestListenerDetails, resolve) : resolve({}),
    );
    if (cancel) throw new Error('net::ERR_BLOCKED_BY_CLIENT');
  }

  /** Loads a URL as a page would. Only registered schemes answer: nothing reaches a network. */
  async load(url: string): Promise<Response> {
    await this.admit(url);
    const scheme = new URL(url).protocol.slice(0, -1);
    const serve = standardSchemes.has(scheme) && this.schemes.get(scheme);
    if (!serve) throw new Error('ERR_UNKNOWN_URL_SCHEME');
    return serve(new Request(url));
  }
}

const partitions = new Map<string, Session>();
export const session = {
  fromPartition(...[name]: Parameters<typeof Electron.session.fromPartition>): Session {
    requireReady(true);
    const known = partitions.get(name);
    if (known) return known;
    const created = new Session();
    partitions.set(name, created);
    app.emit('session-created', created);
    return created;
  },
};

const standardSchemes = new Set<string>();
export const protocol: Pick<Electron.Protocol, 'registerSchemesAsPrivileged'> = {
  registerSchemesAsPrivileged(schemes) {
    requireReady(false);
    for (const { scheme, privileges } of schemes) if (privileges?.standard) standardSchemes.add(scheme);
  },
};

type ContentsMethods = 'send' | 'isDestroyed' | 'reload' | 'setWindowOpenHandler' | 'setWebRTCIPHandlingPolicy';
type OpenHandler = Parameters<Electron.WebContents['setWindowOpenHandler']>[0];

export class WebContents extends EventEmitter implements Pick<Electron.WebContents, ContentsMethods> {
  /** The page's end of IPC. */
  readonly inbox = new EventEmitter();
  readonly mainFrame: Frame = { url: 'about:blank', parent: null };
  openWindow: OpenHandler = () => ({ action: 'allow' });
  destroyed = false;
  reloads = 0;

  send(channel: string, ...args: unknown[]): void {
    if (this.destroyed) throw new Error('Object has been destroyed');
    const copies = structuredClone(args);
    setImmediate(() => this.inbox.emit(channel, { sender: this.inbox }, ...copies));
  }
  isDestroyed(): boolean {
    return this.destroyed;
  }
  reload(): void {
    this.reloads++;
  }
  setWindowOpenHandler(handler: OpenHandler): void {
    this.openWindow = handler;
  }
  setWebRTCIPHandlingPolicy(): void {}
}

type WindowMethods =
  | 'loadURL'
  | 'isDestroyed'
  | 'isMinimized'
  | 'restore'
  | 'focus'
  | 'close'
  | 'maximize'
  | 'isMaximized'
  | 'getNormalBounds';

export class BrowserWindow extends EventEmitter implements Pick<Electron.BrowserWindow, WindowMethods> {
  static readonly all: BrowserWindow[] = [];
  readonly webContents = new WebContents();
  readonly preferences: Electron.WebPreferences;
  readonly loaded = Promise.withResolvers<Response>();
  bounds: Electron.Rectangle;
  maximized = false;
  minimized = false;
  focused = false;

  constructor(options: Electron.BrowserWindowConstructorOptions) {
    super();
    requireReady(true);
    const { webPreferences = {}, x = 0, y = 0, width = 800, height = 600 } = options;
    this.bounds = { x, y, width, height };
    this.preferences = webPreferences;
    BrowserWindow.all.push(this);
    app.emit('web-contents-created', {}, this.webContents);
  }
  async loadURL(url: string): Promise<void> {
    const response = await (this.preferences.session as unknown as Session).load(url);
    this.webContents.mainFrame.url = url;
    this.loaded.resolve(response);
  }
  isDestroyed(): boolean {
    return this.webContents.destroyed;
  }
  isMinimized(): boolean {
    return this.minimized;
  }
  restore(): void {
    this.minimized = false;
  }
  focus(): void {
    this.focused = true;
  }
  maximize(): void {
    this.maximized = true;
  }
  isMaximized(): boolean {
    return this.maximized && !this.minimized;
  }
  getNormalBounds(): Electron.Rectangle {
    return this.bounds;
  }
  close(): void {
    this.emit('close');
    this.webContents.destroyed = true;
    app.emit('window-all-closed');
  }
}

export const ipcHandlers = new Map<string, Parameters<Electron.IpcMain['handle']>[1]>();
export const ipcMain: Pick<Electron.IpcMain, 'handle'> = {
  handle(channel, handler) {
    if (ipcHandlers.has(channel)) throw new Error(`Attempted to register a second handler for '${channel}'`);
    ipcHandlers.set(channel, handler);
  },
};
