import type { Box } from './lines.ts';

export const areaOf = ([x0, y0, x1, y1]: Box): number => Math.max(0, x1 - x0) * Math.max(0, y1 - y0);
export const totalArea = (boxes: Box[]): number => boxes.reduce((sum, box) => sum + areaOf(box), 0);

export function common(a: Box, b: Box): Box {
  return [Math.max(a[0], b[0]), Math.max(a[1], b[1]), Math.min(a[2], b[2]), Math.min(a[3], b[3])];
}

export function around(a: Box, b: Box): Box {
  return [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])];
}

export const holds = (box: Box, x: number, y: number): boolean =>
  x >= box[0] && x <= box[2] && y >= box[1] && y <= box[3];

export function transformed(bounds: ArrayLike<number>, [a = 0, b = 0, c = 0, d = 0, x = 0, y = 0]: number[]): Box {
  const [x0, y0, x1, y1] = [bounds[0] ?? 0, bounds[1] ?? 0, bounds[2] ?? 0, bounds[3] ?? 0];
  return [
    x + Math.min(a * x0, a * x1) + Math.min(c * y0, c * y1),
    y + Math.min(b * x0, b * x1) + Math.min(d * y0, d * y1),
    x + Math.max(a * x0, a * x1) + Math.max(c * y0, c * y1),
    y + Math.max(b * x0, b * x1) + Math.max(d * y0, d * y1),
  ];
}
