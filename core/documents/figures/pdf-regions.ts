// Finds the figures on a typed page: pictures and drawn shapes that belong to a caption, and large pictures without one.
import { areaOf, around, common, totalArea } from '../pdf/boxes.ts';
import type { Graphic } from '../pdf/drawing.ts';
import { boundsOf } from '../pdf/fragments.ts';
import type { Block } from '../pdf/layout.ts';
import type { Box, Line } from '../pdf/lines.ts';
import { BACKGROUND, LARGE_PICTURE } from '../pdf/scan.ts';
import { LONGEST_SHAPE } from './gallery.ts';
import { captionLabel } from './words.ts';

export interface Caption {
  block: Block;
  /** All of its block, unless that is a table or holds the figure's labels too. */
  lines: Line[];
  box: Box;
}

export interface Region extends Graphic {
  caption?: Caption;
}

/** In points. */
const GAP = { withinShape: 4, toLabel: 14, betweenParts: 40, toCaption: 70 };
const SMALLEST_SIDE = 24;
/** A share of the page. */
const PAGE_FILLING = 0.8;
/** Of a paragraph, in characters. A chart's labels are shorter. */
const LONG_LINE = 35;
/** Bounds the time that a map or a plot of many points can take. */
const MOST_CLUSTERS = 500;

const boxOf = (lines: Line[]): Box => lines.map(boundsOf).reduce(around);
const sidesOf = ([x0, y0, x1, y1]: Box): number[] => [x1 - x0, y1 - y0];
const gapBetween = (a: Box, b: Box): number => Math.max(a[0] - b[2], b[0] - a[2], a[1] - b[3], b[1] - a[3]);
export const liesIn = (box: Box, frame: Box): boolean => areaOf(common(box, frame)) > areaOf(box) / 2;

const isProse = ({ lines, grid }: Block): boolean =>
  /^Table\s*\d/i.test(lines[0]?.text ?? '') || (!grid && lines.some(({ text }) => text.length >= LONG_LINE));

export function findCaptions(blocks: Block[]): Caption[] {
  return blocks.flatMap((block) =>
    block.lines.flatMap((line, index) => {
      // A wrapped sentence may put "Figure 2." at the start of a line.
      const goesOn = !block.grid && (block.lines[index - 1]?.text.length ?? 0) >= LONG_LINE;
      if (goesOn || !captionLabel(line.text)) return [];
      const lines = block.grid ? [line] : block.lines.slice(index);
      return { block, lines, box: boxOf(lines) };
    }),
  );
}

function join(a: Region, b: Graphic): Region {
  return { ...a, box: around(a.box, b.box), hasPixels: a.hasPixels || b.hasPixels };
}

/** Joins what touches. Rules and specks that stay alone are dropped. */
function cluster(graphics: Graphic[]): Region[] {
  let clusters: Region[] = [];
  for (const graphic of graphics) {
    let grown: Region = graphic;
    for (let count = -1; count !== clusters.length; ) {
      count = clusters.length;
      const touching = clusters.filter(({ box }) => gapBetween(box, grown.box) <= GAP.withinShape);
      clusters = clusters.filter((other) => !touching.includes(other));
      grown = touching.reduce(join, grown);
    }
    if (clusters.length < MOST_CLUSTERS) clusters.push(grown);
  }
  return clusters.filter(({ box }) => Math.min(...sidesOf(box)) >= SMALLEST_SIDE);
}

/** A caption mostly stands below its figure, so one above counts as further off. */
function distance({ box }: Region, caption: Box): number {
  if (box[0] >= caption[2] || caption[0] >= box[2]) return Infinity;
  return Math.max(0, gapBetween(box, caption)) + (caption[1] < box[1] ? GAP.toCaption / 2 : 0);
}

function captioned(parts: Region[], captions: Caption[], blocks: Block[]): Region[] {
  const walls = [...blocks.filter(isProse).map(({ lines }) => boxOf(lines)), ...captions.map(({ box }) => box)].filter(
    (wall) => !parts.some(({ box }) => liesIn(wall, box)),
  );
  const isClear = (box: Box, own?: Box): boolean =>
    !walls.some((wall) => !(own && liesIn(own, wall)) && areaOf(common(wall, box)) > 0.2 * areaOf(wall));
  const pairs = parts
    .flatMap((part) => captions.map((caption) => ({ part, caption, gap: distance(part, caption.box) })))
    .filter(({ part, caption, gap }) => gap <= GAP.toCaption && isClear(around(part.box, caption.box), caption.box))
    .sort((a, b) => a.gap - b.gap);
  const free = new Set(parts);
  const regions = new Map<Caption, Region>();
  for (const { part, caption } of pairs) {
    if (!regions.has(caption) && free.delete(part)) regions.set(caption, { ...part, caption });
  }
  const labels = blocks.filter((block) => !isProse(block)).flatMap(({ lines }) => lines.map(boundsOf));
  return Array.from(regions.values(), (seed) => {
    let region = seed;
    const fits = (box: Box, gap: number) => gapBetween(box, region.box) <= gap && isClear(around(box, region.box));
    for (let count = -1; count !== free.size; ) {
      count = free.size;
      for (const part of free) if (fits(part.box, GAP.betweenParts) && free.delete(part)) region = join(region, part);
    }
    // Twice, for the numbers along an axis and then its title.
    for (let round = 0; round < 2; round++) {
      const near = labels.filter((box) => fits(box, GAP.toLabel) && !captions.some((one) => liesIn(box, one.box)));
      region = { ...region, box: near.reduce(around, region.box) };
    }
    return region;
  });
}

export function findRegions(graphics: Graphic[], captions: Caption[], blocks: Block[], page: Box): Region[] {
  const text = blocks.flatMap(({ lines }) => lines.map(boundsOf));
  const parts = graphics.filter(({ box }) => areaOf(box) < PAGE_FILLING * areaOf(page));
  const regions = captions.length > 0 ? captioned(cluster(parts), captions, blocks) : [];
  // A picture that fills its page is a background, unless the page has nothing else.
  const pictures = cluster((text.length > 0 ? parts : graphics).filter(({ hasPixels }) => hasPixels)).filter(
    ({ box }) =>
      areaOf(box) >= LARGE_PICTURE * areaOf(page) &&
      Math.max(...sidesOf(box)) <= LONGEST_SHAPE * Math.min(...sidesOf(box)) &&
      totalArea(text.map((line) => common(line, box))) < BACKGROUND * areaOf(box) &&
      !regions.some((region) => liesIn(box, region.box)),
  );
  return [...regions, ...pictures];
}
