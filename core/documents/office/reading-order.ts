// Puts the shapes of a slide in the order in which a person reads them, by cutting along the gaps between them.

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Placed {
  box?: Box;
  text: string;
  /** Equal for shapes whose text is set alike. */
  style: string;
}

type Boxed = Placed & { box: Box };

/** Boxes are drawn larger than their text, so this share of each side may overlap another. */
const SLACK = 0.15;
const MOST_SHAPES = 300;

function cut<Shape extends Boxed>(shapes: Shape[], from: 'x' | 'y'): Shape[][] {
  const edge = ({ box }: Shape, share: number): number => box[from] + share * (from === 'x' ? box.width : box.height);
  const parts: Shape[][] = [];
  let reach = Number.NEGATIVE_INFINITY;
  for (const shape of shapes.toSorted((a, b) => edge(a, SLACK) - edge(b, SLACK))) {
    if (edge(shape, SLACK) > reach) parts.push([]);
    parts.at(-1)?.push(shape);
    reach = Math.max(reach, edge(shape, 1 - SLACK));
  }
  return parts;
}

const byPlace = (a: Boxed, b: Boxed): number => a.box.y - b.box.y || a.box.x - b.box.x;

function unlikeness(a: Placed, b: Placed): number {
  const isFigure = ({ text }: Placed): boolean => /^\P{L}*\d/u.test(text);
  const isLabel = ({ text }: Placed): boolean => text.endsWith(':');
  const differences = [isFigure(a) !== isFigure(b), isLabel(a) !== isLabel(b), a.style !== b.style];
  return 2 * differences.filter(Boolean).length + Math.abs(Math.log((a.text.length + 1) / (b.text.length + 1)));
}

/** In a grid, labels resemble one another. They head columns if the first is more like its neighbour to the right. */
function readsDown(columns: Boxed[][], rows: Boxed[][]): boolean {
  if (rows.some((row) => cut(row, 'x').length < 2)) return true;
  const [corner, below] = columns[0]?.toSorted(byPlace) ?? [];
  const [beside] = columns[1]?.toSorted(byPlace) ?? [];
  return !corner || !below || !beside || unlikeness(corner, beside) <= unlikeness(corner, below);
}

function arrange<Shape extends Boxed>(shapes: Shape[]): Shape[] {
  const [columns, rows] = [cut(shapes, 'x'), cut(shapes, 'y')];
  if (columns.length > 1) return (rows.length < 2 || readsDown(columns, rows) ? columns : rows).flatMap(arrange);
  if (rows.length < 2) return shapes.toSorted(byPlace);
  // Something spans the columns. The rows above and below it still belong together.
  const bands: Shape[][] = [];
  for (const row of rows) {
    const last = bands.at(-1);
    if (last && cut(last, 'x').length > 1 && cut([...last, ...row], 'x').length > 1) last.push(...row);
    else bands.push(row);
  }
  return bands.flatMap(arrange);
}

/** Shapes without a place come first, as they were. */
export function inReadingOrder<Shape extends Placed>(shapes: Shape[]): Shape[] {
  const boxed = shapes.filter((shape): shape is Shape & Boxed => shape.box !== undefined);
  return [...shapes.filter(({ box }) => !box), ...(boxed.length > MOST_SHAPES ? boxed.sort(byPlace) : arrange(boxed))];
}
