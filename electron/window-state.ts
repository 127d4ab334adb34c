import { type BrowserWindow, type Rectangle, screen } from 'electron';
import { z } from 'zod';
import { readProfile, writeProfile } from './profile.ts';

export const MIN_SIZE = 480;
const FIRST_SIZE = { width: 1280, height: 840 };
const SETTLE_MS = 500;

const schema = z.object({
  bounds: z.object({ x: z.int32(), y: z.int32(), width: z.int32().positive(), height: z.int32().positive() }),
  maximized: z.boolean(),
});
type WindowState = z.infer<typeof schema>;

const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(value, most));

function overlap(a: Rectangle, b: Rectangle): number {
  const width = Math.min(a.x + a.width, b.x + b.width) - Math.max(a.x, b.x);
  const height = Math.min(a.y + a.height, b.y + b.height) - Math.max(a.y, b.y);
  return Math.max(width, 0) * Math.max(height, 0);
}

/** Puts the window wholly on the display that holds most of it or, if none does, in the middle of the primary one. */
export function place(saved: Rectangle | undefined, primary: Rectangle, areas: Rectangle[]): Rectangle {
  const [holder] = saved
    ? areas.filter((area) => overlap(saved, area) > 0).sort((a, b) => overlap(saved, b) - overlap(saved, a))
    : [];
  const area = holder ?? primary;
  const width = clamp((saved ?? FIRST_SIZE).width, MIN_SIZE, area.width);
  const height = clamp((saved ?? FIRST_SIZE).height, MIN_SIZE, area.height);
  const { x, y } =
    saved && holder ? saved : { x: area.x + (area.width - width) / 2, y: area.y + (area.height - height) / 2 };
  return {
    x: clamp(Math.round(x), area.x, area.x + area.width - width),
    y: clamp(Math.round(y), area.y, area.y + area.height - height),
    width,
    height,
  };
}

export function restoredWindow(): WindowState {
  const saved = readProfile('window', schema);
  const areas = screen.getAllDisplays().map(({ workArea }) => workArea);
  const bounds = place(saved?.bounds, screen.getPrimaryDisplay().workArea, areas);
  return { bounds, maximized: saved?.maximized ?? false };
}

/** Saves on each change as well as on closing, because a shutdown of the system closes no window. */
export function rememberWindow(window: BrowserWindow): void {
  let timer: NodeJS.Timeout | undefined;
  const save = (): void => {
    clearTimeout(timer);
    // A minimised window does not say whether it was maximised.
    if (window.isDestroyed() || window.isMinimized()) return;
    try {
      writeProfile('window', { bounds: window.getNormalBounds(), maximized: window.isMaximized() });
    } catch {
      // A full disk must not keep the window from closing.
    }
  };
  const saveSoon = (): void => {
    clearTimeout(timer);
    timer = setTimeout(save, SETTLE_MS);
  };
  window.on('resize', saveSoon).on('move', saveSoon).on('close', save);
}
