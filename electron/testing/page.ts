// The renderer's side of the stand-in: it runs the bundled preload with no more than the sandbox would give it.
import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import type * as Electron from 'electron';
import { type Frame, ipcHandlers, type WebContents } from './stand-in.ts';

type Callable = (...args: unknown[]) => unknown;

/** A `File` that was dropped from disk. */
export class DroppedFile extends File {
  readonly diskPath: string;

  constructor(diskPath: string) {
    super([], diskPath);
    this.diskPath = diskPath;
  }
}

/** As the context bridge does: functions are proxied, files pass, errors keep only their message, the rest is copied. */
function cross(value: unknown): unknown {
  if (value instanceof File) return value;
  if (typeof value === 'function') return (...args: unknown[]) => cross((value as Callable)(...args.map(cross)));
  if (!(value instanceof Promise)) return structuredClone(value);
  return value.then(cross, (error: Error) => Promise.reject(new Error(error.message)));
}

/** Returns what the preload put on `window`. */
export function runPreload(file: string, sender: WebContents, senderFrame: Frame | null): Record<string, unknown> {
  const window: Record<string, unknown> = {};
  const contextBridge: Pick<Electron.ContextBridge, 'exposeInMainWorld'> = {
    exposeInMainWorld(key, api) {
      window[key] = Object.fromEntries(Object.entries(api).map(([name, member]) => [name, cross(member)]));
    },
  };
  const ipcRenderer: Pick<Electron.IpcRenderer, 'invoke' | 'on' | 'off'> = {
    async invoke(channel, ...args) {
      const handler = ipcHandlers.get(channel);
      if (!handler) throw new Error(`No handler registered for '${channel}'`);
      const event = { sender, senderFrame } as unknown as Electron.IpcMainInvokeEvent;
      return structuredClone(await handler(event, ...structuredClone(args)));
    },
    on: (channel, listener) => sender.inbox.on(channel, listener) as Electron.IpcRenderer,
    off: (channel, listener) => sender.inbox.off(channel, listener) as Electron.IpcRenderer,
  };
  const webUtils: Pick<Electron.WebUtils, 'getPathForFile'> = {
    getPathForFile: (dropped) => (dropped instanceof DroppedFile ? dropped.diskPath : ''),
  };
  const require = (name: string): unknown => {
    if (name !== 'electron') throw new Error(`A sandboxed preload cannot require ${name}.`);
    return { contextBridge, ipcRenderer, webUtils };
  };
  runInNewContext(readFileSync(file, 'utf8'), { require });
  return window;
}
