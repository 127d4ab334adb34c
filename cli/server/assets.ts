// The built interface and its content policy, served alike by the loopback server and by Electron's protocol.
import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { packageRoot } from '../../core/base/paths.ts';

export const rendererFolder = join(packageRoot, 'dist', 'renderer');

// pdf.js needs the worker, WebAssembly for its image decoders, and blob and data images and fonts.
const contentPolicy = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "worker-src 'self'",
  "style-src 'self'",
  "img-src 'self' blob: data:",
  "font-src 'self' blob: data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

const securityHeaders = {
  'content-security-policy': contentPolicy,
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'x-dns-prefetch-control': 'off',
  'cache-control': 'no-cache',
};

const contentTypes: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.mjs': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.json': 'application/json',
  '.wasm': 'application/wasm',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.ico': 'image/x-icon',
  '.woff2': 'font/woff2',
  '.woff': 'font/woff',
  '.ttf': 'font/ttf',
};

export interface Page {
  status: number;
  headers: Record<string, string>;
  body: string | Uint8Array<ArrayBuffer>;
}

export function textPage(status: number, body: string): Page {
  return { status, headers: { ...securityHeaders, 'content-type': 'text/plain; charset=utf-8' }, body };
}

/** `pathname` is as it stands in a URL, still percent-encoded. */
export async function readAsset(folder: string, method: string, pathname: string): Promise<Page> {
  if (method !== 'GET' && method !== 'HEAD') return textPage(405, 'Only GET and HEAD are served.');
  const segments = pathname === '/' ? ['index.html'] : safeSegments(pathname);
  if (!segments) return textPage(404, 'Not found.');
  const file = join(folder, ...segments);
  try {
    const body = await readFile(file);
    const type = contentTypes[extname(file)] ?? 'application/octet-stream';
    return { status: 200, headers: { ...securityHeaders, 'content-type': type }, body };
  } catch {
    return pathname === '/'
      ? textPage(503, "Carrel's interface has not been built. Run npm start.")
      : textPage(404, 'Not found.');
  }
}

/** Refuses whatever could leave the folder on any system: dot segments, backslashes and drive or stream colons. */
function safeSegments(pathname: string): string[] | undefined {
  try {
    const segments = decodeURIComponent(pathname).split('/').slice(1);
    return segments.every((segment) => /^[^.\\:][^\\:]*$/.test(segment)) ? segments : undefined;
  } catch {
    return undefined;
  }
}
