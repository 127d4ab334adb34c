// The part of Electron that Carrel uses, held to Electron's own declarations, for tests where its binary cannot run.
import { EventEmitter } from 'node:events';
import type * as Electron from 'electron';

type Setter<Key extends keyof Electron.Session> = Electron.Session[Key] extends (value: infer Value) => void
  ? Value
  : never;
export type Frame = { url: Electron.WebFrameMain['url']; parent: Frame | null };

/** Emits an event that listeners may cancel, and tells whether one did. */
export function isPrevented(emitter: EventEmitter, name: string, details: object = {}): boolean {
  const event: Electron.Event = {
    ...details,
    defaultPrevented: false,
    preventDefault: () => Object.assign(event, { defaultPrevented: true }),
  };
  emitter.emit(name, event);
  return event.defaultPrevented;
}

type AppMethods = 'whenReady' | 'setPath' | 'requestSingleInstanceLock' | 'enableSandbox' | 'quit' | 'exit';

class App extends EventEmitter implements Pick<Electron.App, AppMethods> {
  readonly paths = new Map<string, string>();
  readonly commandLine: Pick<Electron.CommandLine, 'appendSwitch'> = { appendSwitch: () => {} };
  readonly ended = Promise.withResolvers<number>();
  anotherInstanceRuns = false;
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
    return !this.anotherInstanceRuns;
  }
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

class Session implements Pick<Electron.Session, SessionMethods> {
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

  /** Loads a URL as a page would. Only registered schemes answer: nothing reaches a network. */
  async load(url: string): Promise<Response> {
    const { cancel } = await new Promise<Electron.CallbackResponse>((resolve) =>
      this.filter ? this.filter({ url } as Electron.OnBeforeRequestListenerDetails, resolve) : resolve({}),
    );
    if (cancel) throw new Error('ERR_BLOCKED_BY_CLIENT');
    const scheme = new URL(url).protocol.slice(0, -1);
    const serve = standardSchemes.has(scheme) && this.schemes.get(scheme);
    if (!serve) throw new Error('ERR_UNKNOWN_URL_SCHEME');
    return serve(new Request(url));
  }
}

export const session = {
  fromPartition(..._args: Parameters<typeof Electron.session.fromPartition>): Session {
    requireReady(true);
    const created = new Session();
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

type WindowMethods = 'loadURL' | 'isDestroyed' | 'isMinimized' | 'restore' | 'focus' | 'close';

export class BrowserWindow implements Pick<Electron.BrowserWindow, WindowMethods> {
  static readonly all: BrowserWindow[] = [];
  readonly webContents = new WebContents();
  readonly preferences: Electron.WebPreferences;
  readonly loaded = Promise.withResolvers<Response>();
  minimized = false;
  focused = false;

  constructor({ webPreferences = {} }: Electron.BrowserWindowConstructorOptions) {
    requireReady(true);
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
  close(): void {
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

export const dialog: Pick<Electron.Dialog, 'showOpenDialog' | 'showSaveDialog' | 'showErrorBox'> = {
  showOpenDialog: async () => ({ canceled: true, filePaths: [] }),
  showSaveDialog: async () => ({ canceled: true, filePath: '' }),
  showErrorBox: () => {},
};

export const nativeTheme: Pick<Electron.NativeTheme, 'shouldUseDarkColors'> = { shouldUseDarkColors: false };

export const Menu: Pick<typeof Electron.Menu, 'buildFromTemplate' | 'setApplicationMenu'> = {
  buildFromTemplate: (items) => ({ items }) as Electron.Menu,
  setApplicationMenu: () => requireReady(true),
};
