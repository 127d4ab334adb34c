// An Office file keeps a chart's data and no picture of it, so it is drawn again, plainly.
import { fileURLToPath } from 'node:url';
import { type Canvas, GlobalFonts, type SKRSContext2D } from '@napi-rs/canvas';
import { blankCanvas } from '../ocr/picture.ts';
import type { Chart } from './types.ts';

const [WIDTH, HEIGHT] = [960, 600];
const PLOT = { left: 110, top: 80, width: 810, height: 400 };
const COLOURS = ['#2f6f9f', '#d9822b', '#3f8f5f', '#b5443c', '#7b5ea7', '#8a6d4b', '#c45c9c', '#6b7280'];
const INK = '#222';
const MOST_LABELS = 12;
const FAMILY = 'Chart Sans';

type Align = SKRSContext2D['textAlign'];

const colourOf = (index: number): string => COLOURS[index % COLOURS.length] as string;

/** The font that comes with pdf.js, since a computer may have none. Its own fonts supply other scripts. */
export function chartFont(pixels: number): string {
  const file = new URL('standard_fonts/LiberationSans-Regular.ttf', import.meta.resolve('pdfjs-dist/package.json'));
  if (!GlobalFonts.has(FAMILY)) GlobalFonts.registerFromPath(fileURLToPath(file), FAMILY);
  return `${pixels}px "${FAMILY}", sans-serif`;
}

function write(pen: SKRSContext2D, text: string, x: number, y: number, room: number, align: Align): void {
  pen.fillStyle = INK;
  pen.textAlign = align;
  pen.fillText(text.slice(0, 100), x, y, room);
}

function drawLegend(pen: SKRSContext2D, names: string[]): void {
  const shown = names.slice(0, COLOURS.length);
  const room = Math.min(220, (WIDTH - 40) / shown.length);
  for (const [index, name] of shown.entries()) {
    if (!name) continue;
    const x = (WIDTH - room * shown.length) / 2 + index * room;
    pen.fillStyle = colourOf(index);
    pen.fillRect(x, HEIGHT - 48, 16, 16);
    write(pen, name, x + 22, HEIGHT - 40, room - 30, 'left');
  }
}

function drawPie(pen: SKRSContext2D, values: number[]): void {
  const sizes = values.map((value) => Math.abs(value) || 0);
  const total = sizes.reduce((sum, size) => sum + size, 0) || 1;
  const [x, y] = [WIDTH / 2, PLOT.top + PLOT.height / 2 + 20];
  let angle = -Math.PI / 2;
  for (const [index, size] of sizes.entries()) {
    const next = angle + (2 * Math.PI * size) / total;
    pen.fillStyle = colourOf(index);
    pen.beginPath();
    pen.moveTo(x, y);
    pen.arc(x, y, PLOT.height / 2, angle, next);
    pen.fill();
    angle = next;
  }
}

/** Draws round values from zero, and returns the height at which a value stands. */
function drawScale(pen: SKRSContext2D, values: number[]): (value: number) => number {
  const least = values.reduce((a, b) => Math.min(a, b), 0);
  const most = values.reduce((a, b) => Math.max(a, b), 0);
  const range = most - least || 1;
  const unit = 10 ** Math.floor(Math.log10(range / 5));
  const step = unit * ([1, 2, 5].find((factor) => range / (unit * factor) <= 6) ?? 10);
  const first = Math.floor(least / step);
  const steps = Math.min(Math.max(1, Math.ceil(most / step) - first), 10);
  const heightOf = (value: number): number => PLOT.top + PLOT.height * (1 - (value / step - first) / steps);
  for (let tick = 0; tick <= steps; tick++) {
    const value = (first + tick) * step;
    pen.fillStyle = '#ddd';
    pen.fillRect(PLOT.left, heightOf(value), PLOT.width, 1);
    write(pen, String(Number(value.toPrecision(6))), PLOT.left - 10, heightOf(value), PLOT.left - 20, 'right');
  }
  return heightOf;
}

function drawSeries(pen: SKRSContext2D, { kind, categories, series }: Chart): void {
  const heightOf = drawScale(pen, series.flatMap(({ values }) => values).filter(Number.isFinite));
  const slot = PLOT.width / categories.length;
  const middleOf = (index: number): number => PLOT.left + slot * (index + 0.5);
  const every = Math.ceil(categories.length / MOST_LABELS);
  for (const [index, name] of categories.entries()) {
    if (index % every === 0) write(pen, name, middleOf(index), PLOT.top + PLOT.height + 22, slot * every - 6, 'center');
  }
  const bar = (0.8 * slot) / series.length;
  pen.lineWidth = 3;
  for (const [number, { values }] of series.entries()) {
    pen.fillStyle = pen.strokeStyle = colourOf(number);
    pen.beginPath();
    for (const [index, value] of values.entries()) {
      if (!Number.isFinite(value)) continue;
      const [x, y] = [middleOf(index), heightOf(value)];
      if (kind === 'bars') pen.fillRect(x - 0.4 * slot + number * bar, y, bar, heightOf(0) - y);
      else pen.fillRect(x - 4, y - 4, 8, 8);
      if (kind === 'lines') pen.lineTo(x, y);
    }
    pen.stroke();
  }
}

export async function drawChart(chart: Chart): Promise<Canvas> {
  const canvas = await blankCanvas(WIDTH, HEIGHT);
  const pen = canvas.getContext('2d');
  pen.textBaseline = 'middle';
  pen.font = chartFont(26);
  write(pen, chart.title, WIDTH / 2, 36, WIDTH - 40, 'center');
  pen.font = chartFont(18);
  if (chart.kind === 'pie') drawPie(pen, chart.series[0]?.values ?? []);
  else drawSeries(pen, chart);
  drawLegend(pen, chart.kind === 'pie' ? chart.categories : chart.series.map(({ name }) => name));
  pen.font = chartFont(14);
  write(pen, 'Redrawn from its data', WIDTH - 12, HEIGHT - 14, WIDTH, 'right');
  return canvas;
}
