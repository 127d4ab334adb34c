import { type Block, flatten, Pages, paragraph, toPage } from '../blocks.ts';
import { attribute, child, type Element, findAll, prefixedAttribute } from '../text/markup.ts';
import type { OnProgress, Parsed, ParsedPage, Source } from '../types.ts';
import { graphicBlocks, pictureBlocks, shapesOf, textBodyBlocks } from './drawing.ts';
import { mainPart, type Part } from './office.ts';

const FURNITURE = new Set(['sldNum', 'dt', 'sldImg', 'hdr']);

/** What a shape stands for in the slide's layout; nothing for one that was drawn freely. */
function roleOf(shape: Element): string {
  const placeholder = child(shape, 'nvSpPr', 'nvPr', 'ph');
  return placeholder ? (attribute(placeholder, 'type') ?? 'body') : '';
}

const isTitle = (shape: Element): boolean => /^(?:title|ctrTitle)$/.test(roleOf(shape));

function speakerNotes(slide: Part): Block[] {
  const shapes = slide.related('notesSlide').flatMap((notes) => shapesOf(notes.xml()));
  const blocks = shapes.filter((shape) => roleOf(shape) === 'body').flatMap((shape) => textBodyBlocks(shape));
  const text = blocks.map((block) => block.text).join('\n');
  return text.trim() ? [paragraph(`Notes: ${text.trim()}`)] : [];
}

function readSlide(slide: Part): ParsedPage {
  const shapes = shapesOf(slide.xml()).filter((shape) => !FURNITURE.has(roleOf(shape)));
  const title = flatten(shapes.filter(isTitle).flatMap((shape) => textBodyBlocks(shape)));
  const content = shapes.flatMap((shape) => {
    if (shape.name === 'graphicData') return graphicBlocks(shape, slide);
    if (shape.name === 'pic') return pictureBlocks(shape, slide);
    return isTitle(shape) ? [] : textBodyBlocks(shape, roleOf(shape) === 'body');
  });
  const page = toPage([{ kind: 'heading', text: title, level: 1 }, ...content, ...speakerNotes(slide)]);
  // A slide without a title does not stand under that of the one before.
  return title ? page : { ...page, headings: [{ start: 0, end: 0, title: '', level: 1 }] };
}

export function parsePptx({ bytes }: Source, onProgress: OnProgress): Parsed {
  const presentation = mainPart(bytes, 'ppt/presentation.xml');
  const entries = findAll(child(presentation.xml(), 'sldIdLst'), 'sldId');
  const pages = new Pages();
  const notes: string[] = [];
  for (const [index, entry] of entries.entries()) {
    const slide = presentation.follow(prefixedAttribute(entry, 'id'));
    if (!slide) notes.push(`Slide ${index + 1} is missing from the file.`);
    pages.add(slide ? readSlide(slide) : toPage([]));
    onProgress((index + 1) / entries.length);
  }
  const blank = pages.all.filter(({ text }) => !text).map(({ page }) => page);
  if (blank.length > 0) notes.push(`${blank.length > 1 ? 'Slides' : 'Slide'} ${blank.join(', ')}: no text found.`);
  return { pages: pages.all, notes };
}
