import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createCanvas, loadImage } from '@napi-rs/canvas';
import { root } from '../run.js';

const LINUX_SIZES = [16, 24, 32, 48, 64, 128, 256, 512];
/** Apple's icons fill 824 of their 1024 points. */
const MAC_SHARE = 824 / 1024;

export async function drawIcon(file: string, size: number, share = 1): Promise<void> {
  const drawn = Math.round(size * share);
  const svg = readFileSync(join(root, 'resources', 'icons', 'icon.svg'), 'utf8');
  const image = await loadImage(Buffer.from(svg.replace('<svg', `<svg width="${drawn}" height="${drawn}"`)));
  const canvas = createCanvas(size, size);
  canvas.getContext('2d').drawImage(image, (size - drawn) / 2, (size - drawn) / 2);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, await canvas.encode('png'));
}

/** electron-builder makes the ICNS and ICO files from these. */
export async function drawIcons(folder: string): Promise<void> {
  await drawIcon(join(folder, 'mac.png'), 1024, MAC_SHARE);
  await drawIcon(join(folder, 'windows.png'), 512);
  for (const size of LINUX_SIZES) await drawIcon(join(folder, 'linux', `${size}x${size}.png`), size);
}
