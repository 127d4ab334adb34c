import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { Log } from '../core/app/log.ts';
import { app, workAreas } from './testing/stand-in.ts';
import { createWindow } from './window.ts';
import { MIN_SIZE, place } from './window-state.ts';

vi.mock('electron', () => import('./testing/stand-in.ts'));

const home = mkdtempSync(join(tmpdir(), 'carrel-'));
const open = () => createWindow(undefined, new Log(home));
const centred = { x: 320, y: 105, width: 1280, height: 840 };

beforeAll(async () => {
  app.setPath('userData', home);
  await app.whenReady();
});
afterAll(() => rmSync(home, { recursive: true }));

test('a window comes back where it was, or on the primary display when its own is gone', () => {
  workAreas.push({ x: -1600, y: 0, width: 1600, height: 900 });
  const first = open();
  expect(first).toMatchObject({ bounds: centred, maximized: false });
  const left = { bounds: { x: -1500, y: 50, width: 900, height: 700 }, maximized: true };
  Object.assign(first, left).close();
  expect(open()).toMatchObject(left);
  workAreas.pop();
  expect(open()).toMatchObject({ bounds: { x: 510, y: 175, width: 900, height: 700 }, maximized: true });
});

test('a move is saved without closing, and closing while minimised forgets nothing', () => {
  vi.useFakeTimers();
  const moved = { bounds: { x: 10, y: 20, width: 600, height: 500 }, maximized: true };
  const window = Object.assign(open(), moved);
  window.emit('move');
  vi.runAllTimers();
  vi.useRealTimers();
  Object.assign(window, { minimized: true }).close();
  expect(open()).toMatchObject(moved);
});

test.for(['', '{"bounds":', 'null', '{"bounds":{"x":"1","y":1e99,"width":-5,"height":0},"maximized":1}'])(
  'the damaged file %j gives the first size',
  (text) => {
    writeFileSync(join(home, 'window.json'), text);
    expect(open()).toMatchObject({ bounds: centred, maximized: false });
  },
);

test('a window always lies wholly on one display', () => {
  const at = fc.integer({ min: -5000, max: 5000 });
  const rectangle = (min) => {
    const size = fc.integer({ min, max: 4000 });
    return fc.record({ x: at, y: at, width: size, height: size });
  };
  const holds = (area, { x, y, width, height }) =>
    x >= area.x && y >= area.y && x + width <= area.x + area.width && y + height <= area.y + area.height;
  fc.assert(
    fc.property(rectangle(1), fc.array(rectangle(MIN_SIZE), { minLength: 1, maxLength: 3 }), (saved, areas) =>
      areas.some((area) => holds(area, place(saved, areas[0], areas))),
    ),
    { seed: 1 },
  );
});
