// DrawingML: the text boxes, tables, pictures, charts and diagrams of all three Office formats.

import { type Block, BULLET, embed, oneLine, paragraph, toPage } from '../blocks.ts';
import type { Chart } from '../figures/types.ts';
import { type Look, Runs, shiftOf } from '../runs.ts';
import { fromSymbolFont, symbolFont } from '../symbol-fonts.ts';
import { gridBlocks, tableBlocks } from '../tables.ts';
import { attribute, child, childrenOf, type Element, findAll, prefixedAttribute, textOf } from '../text/markup.ts';
import { officeMathText } from '../text/math.ts';
import { formatValue } from './number-format.ts';
import type { Part } from './office.ts';

const EMU_PER_INCH = 914_400;
const CHART_KINDS: [RegExp, Chart['kind']][] = [
  [/^(?:pie|doughnut|ofPie)/, 'pie'],
  [/^(?:line|area|stock|radar)/, 'lines'],
  [/^(?:scatter|bubble)/, 'points'],
];

export const isTrue = (value: string | undefined): boolean => value === '1' || value === 'true';

function addRun(runs: Runs, run: Element): void {
  const settings = child(run, 'rPr');
  const look: Look = {
    shift: shiftOf(Number.parseFloat(attribute(settings, 'baseline') ?? '')),
    struck: /^(?:sng|dbl)/.test(attribute(settings, 'strike') ?? ''),
    symbols: symbolFont(attribute(child(settings, 'latin'), 'typeface')),
  };
  // This font draws only the signs among the run's letters.
  const signs = symbolFont(attribute(child(settings, 'sym'), 'typeface'));
  const text = textOf(child(run, 't'));
  runs.add(
    signs && !look.symbols ? text.replace(/[\uf020-\uf0ff]/g, (sign) => fromSymbolFont(sign, signs)) : text,
    look,
  );
}

function runsOf(element: Element | undefined, part?: Part): string {
  const runs = new Runs();
  let address: string | undefined;
  for (const node of findAll(element, 'r', 'fld', 't', 'br', 'oMath', 'Fallback')) {
    const next = part?.addressOf(attribute(child(node, 'rPr', 'hlinkClick'), 'id'));
    if (next !== address) {
      runs.endLink(address);
      runs.startLink();
      address = next;
    }
    if (node.name === 't') runs.add(textOf(node));
    else if (node.name === 'br') runs.add('\n');
    else if (node.name === 'oMath') runs.add(officeMathText(node));
    else if (node.name !== 'Fallback') addRun(runs, node);
  }
  runs.endLink(address);
  return runs.take();
}

/** `bulleted` is for a slide's main text, whose bullets come from the master slide. `part` knows its links. */
export function textBodyBlocks(body: Element | undefined, bulleted = false, part?: Part): Block[] {
  const counters: number[] = [];
  return findAll(body, 'p').map((element) => {
    const text = runsOf(element, part);
    const style = child(element, 'pPr');
    const depth = Math.min(Math.max(0, Number(attribute(style, 'lvl')) || 0), 8);
    const numbering = child(style, 'buAutoNum');
    if (!text.trim()) return paragraph('');
    counters.length = numbering ? depth + 1 : depth;
    if (numbering) {
      counters[depth] = (counters[depth] ?? Number(attribute(numbering, 'startAt') ?? 1) - 1) + 1;
      return { kind: 'item', text, depth, marker: `${counters[depth]}.` };
    }
    const hasBullet = child(style, 'buChar') || (bulleted && !child(style, 'buNone'));
    return hasBullet ? { kind: 'item', text, depth, marker: BULLET } : paragraph(text);
  });
}

function drawnTable(table: Element, part: Part): Block[] {
  return tableBlocks(
    childrenOf(table, 'tr').map((row) =>
      childrenOf(row, 'tc').map((cell) => ({
        blocks: textBodyBlocks(cell, false, part),
        continues: isTrue(attribute(cell, 'vMerge')),
        covered: isTrue(attribute(cell, 'hMerge')),
      })),
    ),
  );
}

/** The values that a chart keeps of its data, by their index. */
function pointsOf(data: Element | undefined, isFormatted = true): Map<string | undefined, string> {
  const pattern = isFormatted && textOf(findAll(data, 'formatCode')[0]);
  const points = findAll(findAll(data, 'lvl')[0] ?? data, 'pt');
  const show = (value: string): string => (pattern ? formatValue(value, pattern) : value);
  return new Map(points.map((point) => [attribute(point, 'idx'), show(textOf(child(point, 'v')))]));
}

/** A chart's titles, then its data as a table with a column for each series. */
function chartBlocks(chart: Element): Block[] {
  const titles = findAll(chart, 'title').map((title) => paragraph(runsOf(title) || textOf(findAll(title, 'v')[0])));
  const series = findAll(chart, 'ser');
  const categories = pointsOf(child(series[0], 'cat') ?? child(series[0], 'xVal'));
  const data = series.map((one) => child(one, 'val') ?? child(one, 'yVal'));
  const values = data.map((one) => pointsOf(one));
  const indexes = new Set([categories, ...values].flatMap((points) => [...points.keys()]));
  const header = ['', ...series.map((one) => textOf(findAll(child(one, 'tx'), 'v')[0]))];
  const rows = [...indexes].map((index) => [categories, ...values].map((points) => points.get(index) ?? ''));
  const blocks = [...titles, ...gridBlocks([header, ...rows])];
  if (rows.length === 0) return blocks;
  const plot = childrenOf(findAll(chart, 'plotArea')[0]).find(({ name }) => name.endsWith('Chart'));
  const drawn: Chart = {
    kind: CHART_KINDS.find(([pattern]) => pattern.test(plot?.name ?? ''))?.[1] ?? 'bars',
    title: oneLine(titles[0]?.text ?? ''),
    categories: rows.map(([name = '']) => name),
    series: data.map((one, column) => {
      const numbers = pointsOf(one, false);
      return {
        name: header[column + 1] ?? '',
        values: [...indexes].map((at) => Number(numbers.get(at) || Number.NaN)),
      };
    }),
  };
  return [embed({ chart: drawn, length: toPage(blocks).text.length }), ...blocks];
}

/** Of a `pic` element. Word keeps the description outside it, and gives it as `alt`. */
export function pictureBlocks(picture: Element, part: Part, alt?: string): Block[] {
  const path = part.pathOf(attribute(findAll(picture, 'blip')[0], 'embed'));
  const size = child(picture, 'spPr', 'xfrm', 'ext');
  const inches = Math.min(Number(attribute(size, 'cx')), Number(attribute(size, 'cy'))) / EMU_PER_INCH || undefined;
  return path ? [embed({ path, inches, alt: alt ?? attribute(findAll(picture, 'cNvPr')[0], 'descr') ?? '' })] : [];
}

/** The content of a `graphicData` element. Charts and diagrams keep theirs in parts of their own. */
export function graphicBlocks(graphic: Element, part: Part): Block[] {
  return childrenOf(graphic).flatMap((content) => {
    if (content.name === 'tbl') return drawnTable(content, part);
    if (content.name === 'relIds') return textBodyBlocks(part.follow(prefixedAttribute(content, 'dm'))?.xml());
    const chart = content.name === 'chart' && part.follow(prefixedAttribute(content, 'id'));
    return chart ? chartBlocks(chart.xml()) : [];
  });
}

export const isHidden = (shape: Element): boolean => isTrue(attribute(child(childrenOf(shape)[0], 'cNvPr'), 'hidden'));

/** The shapes and graphics that a slide or a sheet shows, groups opened, without the copies made for older programs. */
export function shapesOf(drawing: Element | undefined): Element[] {
  return findAll(drawing, 'sp', 'pic', 'graphicData', 'Fallback').filter(
    (shape) => shape.name !== 'Fallback' && !isHidden(shape),
  );
}
