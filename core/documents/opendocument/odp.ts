import { flatten, Pages, paragraph } from '../blocks.ts';
import { blocksOfShapes, type Shape, slidePage } from '../legacy/pages.ts';
import { attribute, child, childrenOf, type Element, findAll, streamXml, textOf } from '../text/markup.ts';
import type { Parsed, ParsedPage, Source } from '../types.ts';
import { OpenDocument, points } from './content.ts';

const FURNITURE = /^(?:page-number|date-time|header)$/;

function isShown(shape: Element): boolean {
  const isHidden = attribute(shape, 'display') === 'none' || attribute(shape, 'placeholder') === 'true';
  return !isHidden && !FURNITURE.test(attribute(shape, 'class') ?? '');
}

/** The shapes of a group have their places on the slide itself. */
const shapesIn = (parent: Element | undefined): Element[] =>
  childrenOf(parent)
    .filter(isShown)
    .flatMap((shape) => (shape.name === 'g' || shape.name === 'a' ? shapesIn(shape) : shape));

function boxOf(shape: Element): Shape['box'] {
  const moved = /translate ?\(([^ )]+) ([^ )]+)\)/.exec(attribute(shape, 'transform') ?? '');
  const [left, top] = [points(attribute(shape, 'x') ?? moved?.[1]), points(attribute(shape, 'y') ?? moved?.[2])];
  return [left, top, left + points(attribute(shape, 'width')), top + points(attribute(shape, 'height'))];
}

function readSlide(slide: Element, file: OpenDocument): ParsedPage {
  const shapes = shapesIn(slide);
  const titles = shapes.filter((shape) => attribute(shape, 'class') === 'title');
  const placed = shapes
    .filter((shape) => !titles.includes(shape))
    .map((shape) => ({ box: boxOf(shape), blocks: file.blocks([shape]) }));
  const comments = findAll(slide, 'annotation').map((comment) =>
    paragraph(
      `Comment by ${textOf(child(comment, 'creator')) || 'a reader'}: ${flatten(file.blocks(childrenOf(comment)))}`,
    ),
  );
  const spoken = file.blocks(shapesIn(child(slide, 'notes'))).map(({ text }) => text);
  return slidePage(flatten(file.blocks(titles)), [...blocksOfShapes(placed), ...comments], spoken.join('\n'));
}

export function parseOdp({ bytes }: Source): Parsed {
  const file = new OpenDocument(bytes);
  const pages = new Pages();
  for (const slide of streamXml(
    file.content,
    (element, parent) => element.name === 'page' && parent.name === 'presentation',
  )) {
    pages.add(readSlide(slide, file));
  }
  return { pages: pages.all, notes: [] };
}
