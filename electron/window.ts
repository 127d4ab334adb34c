import { join } from 'node:path';
import { BrowserWindow, dialog, nativeTheme, type Session, shell, type WebContents } from 'electron';
import type { Log } from '../core/app/log.ts';
import { packageRoot } from '../core/base/paths.ts';
import { appUrl } from './session.ts';
import { MIN_SIZE, rememberWindow, restoredWindow } from './window-state.ts';

/** A page that dies again this soon after a reload would only keep dying. */
const reloadIntervalMs = 10_000;

/** Any other scheme would start a program on a document's or a model's word. */
function openInBrowser(address: string): void {
  const url = URL.parse(address);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) return;
  shell.openExternal(url.href).catch(() => dialog.showErrorBox('No browser could be opened', url.href));
}

/** Keeps a page where it is: it cannot navigate, open windows, embed pages or reach peers. */
export function confine(contents: WebContents): void {
  contents.on('will-frame-navigate', (event) => {
    const isReload = event.isMainFrame && event.url === appUrl;
    if (!isReload) event.preventDefault();
  });
  contents.on('will-attach-webview', (event) => event.preventDefault());
  contents.setWindowOpenHandler(({ url }) => {
    openInBrowser(url);
    return { action: 'deny' };
  });
  contents.setWebRTCIPHandlingPolicy('disable_non_proxied_udp');
}

export function createWindow(session: Session, log: Log): BrowserWindow {
  const { bounds, maximized } = restoredWindow();
  const window = new BrowserWindow({
    title: 'Carrel',
    ...bounds,
    // An AppImage has no desktop entry to take its icon from.
    ...(process.env.APPIMAGE && { icon: join(packageRoot, 'resources', 'icons', 'window.png') }),
    minWidth: MIN_SIZE,
    minHeight: MIN_SIZE,
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#181b1a' : '#faf8f3',
    webPreferences: {
      session,
      preload: join(packageRoot, 'dist', 'electron', 'preload.cjs'),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      webviewTag: false,
      spellcheck: false,
    },
  });
  if (maximized) window.maximize();
  rememberWindow(window);
  let reloadedAt = 0;
  window.webContents.on('render-process-gone', (_event, { reason }) => {
    log.write('page-ended', { reason });
    if (reason === 'clean-exit' || Date.now() - reloadedAt < reloadIntervalMs) return;
    reloadedAt = Date.now();
    window.webContents.reload();
  });
  return window;
}
