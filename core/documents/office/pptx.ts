import { type Block, flatten, Pages, paragraph, toPage } from '../blocks.ts';
import { attribute, child, childrenOf, type Element, findAll, prefixedAttribute, textOf } from '../text/markup.ts';
import type { OnProgress, Parsed, ParsedPage, Source } from '../types.ts';
import { graphicBlocks, isHidden, pictureBlocks, shapesOf, textBodyBlocks } from './drawing.ts';
import { mainPart, type Part } from './office.ts';
import { type Box, inReadingOrder, type Placed } from './reading-order.ts';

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

function boxOf(shape: Element | undefined): Box | undefined {
  const frame = child(shape, 'spPr', 'xfrm') ?? child(shape, 'grpSpPr', 'xfrm') ?? child(shape, 'xfrm');
  const read = (name: string, key: string): number => Number(attribute(child(frame, name), key));
  const box = { x: read('off', 'x'), y: read('off', 'y'), width: read('ext', 'cx'), height: read('ext', 'cy') };
  return Object.values(box).every(Number.isFinite) ? box : undefined;
}

const placeholderOf = (shape: Element): Element | undefined => child(childrenOf(shape)[0], 'nvPr', 'ph');

class SlideReader {
  /** Commenters' names, by their ids. */
  readonly #authors: Map<string | undefined, string | undefined>;
  /** The shapes of each layout and master slide, by its path. */
  readonly #templates = new Map<string, Element[]>();

  constructor(presentation: Part) {
    const lists = [...presentation.related('commentAuthors'), ...presentation.related('authors')];
    const authors = lists.flatMap((list) => childrenOf(list.xml()));
    this.#authors = new Map(authors.map((author) => [attribute(author, 'id'), attribute(author, 'name')]));
  }

  comments(slide: Part): Block[] {
    const comments = slide.related('comments').flatMap((part) => findAll(part.xml(), 'cm'));
    return comments
      .flatMap((comment) => [comment, ...findAll(comment, 'reply')])
      .flatMap((comment) => {
        const text = textOf(child(comment, 'text')) || flatten(textBodyBlocks(child(comment, 'txBody')));
        const author = this.#authors.get(attribute(comment, 'authorId')) || 'a reader';
        return text ? [paragraph(`Comment by ${author}: ${text}`)] : [];
      });
  }

  /** What a slide or a group shows, in reading order. A group is read as a whole. */
  content(group: Element | undefined, slide: Part): Block[] {
    const shapes = findAll(group, 'sp', 'pic', 'graphicFrame', 'graphicData', 'grpSp', 'Fallback')
      .filter(
        (shape) => shape.name !== 'Fallback' && !isHidden(shape) && !isTitle(shape) && !FURNITURE.has(roleOf(shape)),
      )
      .map((shape) => ({ shape, blocks: this.#blocksOf(shape, slide) }))
      .filter(({ blocks }) => blocks.some(({ kind, text }) => kind === 'embedded' || text.trim()));
    if (shapes.length < 2) return shapes.flatMap(({ blocks }) => blocks);
    const placed = shapes.map(({ shape, blocks }): Placed & { blocks: Block[] } => {
      const [font] = findAll(shape, 'rPr');
      return {
        blocks,
        box: boxOf(shape) ?? this.#inheritedBox(shape, slide),
        text: blocks
          .map(({ text }) => text)
          .join(' ')
          .trim(),
        style: `${attribute(font, 'sz')} ${attribute(font, 'b') === '1'}`,
      };
    });
    // A picture behind the text would close every gap in it.
    const isBackdrop = ({ text, box }: Placed): boolean =>
      !text && placed.some((other) => other.text && box && other.box && holds(box, other.box));
    const ordered = [...inReadingOrder(placed.filter((one) => !isBackdrop(one))), ...placed.filter(isBackdrop)];
    return ordered.flatMap(({ blocks }) => blocks);
  }

  #blocksOf(shape: Element, slide: Part): Block[] {
    if (shape.name === 'graphicData') return graphicBlocks(shape, slide);
    if (shape.name === 'pic') return pictureBlocks(shape, slide);
    return shape.name === 'sp' ? textBodyBlocks(shape, roleOf(shape) === 'body', slide) : this.content(shape, slide);
  }

  /** A placeholder stands where the layout puts it, or else the master slide. */
  #inheritedBox(shape: Element, slide: Part): Box | undefined {
    const placeholder = placeholderOf(shape);
    const [layout] = placeholder ? slide.related('slideLayout') : [];
    const index = attribute(placeholder, 'idx');
    const inLayout = this.#shapesIn(layout).find(
      (one) => placeholderOf(one) && attribute(placeholderOf(one), 'idx') === index,
    );
    return (
      boxOf(inLayout) ??
      boxOf(this.#shapesIn(layout?.related('slideMaster')[0]).find((one) => roleOf(one) === roleOf(inLayout ?? shape)))
    );
  }

  #shapesIn(template: Part | undefined): Element[] {
    if (!template) return [];
    const shapes = this.#templates.get(template.path) ?? shapesOf(template.xml());
    this.#templates.set(template.path, shapes);
    return shapes;
  }
}

const holds = (outer: Box, { x, y, width, height }: Box): boolean =>
  outer.x <= x && outer.y <= y && x + width <= outer.x + outer.width && y + height <= outer.y + outer.height;

function readSlide(slide: Part, reader: SlideReader): ParsedPage {
  const root = slide.xml();
  const title = flatten(
    shapesOf(root)
      .filter(isTitle)
      .flatMap((shape) => textBodyBlocks(shape)),
  );
  const page = toPage([
    { kind: 'heading', text: title, level: 1 },
    paragraph(/^(?:0|false)$/.test(root.attributes.show ?? '') ? '[Hidden slide]' : ''),
    ...reader.content(root, slide),
    ...speakerNotes(slide),
    ...reader.comments(slide),
  ]);
  // A slide without a title does not stand under that of the one before.
  return title ? page : { ...page, headings: [{ start: 0, end: 0, title: '', level: 1 }] };
}

export function parsePptx({ bytes }: Source, onProgress: OnProgress): Parsed {
  const presentation = mainPart(bytes, 'ppt/presentation.xml');
  const entries = findAll(child(presentation.xml(), 'sldIdLst'), 'sldId');
  const reader = new SlideReader(presentation);
  const pages = new Pages();
  const notes: string[] = [];
  for (const [index, entry] of entries.entries()) {
    const slide = presentation.follow(prefixedAttribute(entry, 'id'));
    if (!slide) notes.push(`Slide ${index + 1} is missing from the file.`);
    pages.add(slide ? readSlide(slide, reader) : toPage([]));
    onProgress((index + 1) / entries.length);
  }
  const blank = pages.all.filter(({ text }) => !text).map(({ page }) => page);
  if (blank.length > 0) notes.push(`${blank.length > 1 ? 'Slides' : 'Slide'} ${blank.join(', ')}: no text found.`);
  return { pages: pages.all, notes };
}
