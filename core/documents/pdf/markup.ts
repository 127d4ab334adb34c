// What is laid over a page's text: lines that strike it out, links, and a reader's notes.
import type { PageViewport } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { holds, transformed } from './boxes.ts';
import { type Annotation, isShown } from './fields.ts';
import { toFragments } from './fragments.ts';
import { type Box, type Fragment, runsOf, toLines } from './lines.ts';
import { type Glyph, middleOf } from './pen.ts';
import type { Rule, Rules } from './shapes.ts';

/** In font sizes: how far a striking line may miss the middle of small letters, and reach past them. */
const OFF_MIDDLE = 0.17;
const OVERHANG = 0.8;
/** These have their text read elsewhere, or have none of their own. */
const NOT_NOTES = new Set(['Link', 'Widget', 'FreeText', 'Popup']);

function glyphsUnder({ rect, quadPoints }: Annotation, glyphs: Glyph[], { transform }: PageViewport): Glyph[] {
  const boxes: Box[] = [];
  for (let at = 0; quadPoints && at < quadPoints.length; at += 8) {
    boxes.push(transformed(quadPoints.slice(at + 2, at + 6), transform));
  }
  if (boxes.length === 0) boxes.push(transformed(rect, transform));
  return glyphs.filter((glyph) => {
    const [x, y] = middleOf(glyph);
    return boxes.some((box) => holds(box, x, y));
  });
}

/** A table's rule or a chart's grid may cross text too, but does not begin and end with it. */
function strikeAlong(rules: Rule[], glyphs: Glyph[], axis: 0 | 1): void {
  if (rules.length === 0) return;
  const levels = Map.groupBy(rules, ({ at }) => Math.round(at));
  const crossed = new Map<Rule, Glyph[]>();
  for (const glyph of glyphs) {
    const { size, dx, dy, font } = glyph.style;
    if (font.vertical || Math.abs(axis === 0 ? dx : dy) < 0.99) continue;
    const middle = middleOf(glyph);
    const [along, level, reach] = [middle[axis], middle[1 - axis] as number, Math.min(OFF_MIDDLE * size, 20)];
    for (let near = Math.round(level - reach); near <= Math.round(level + reach); near++) {
      for (const rule of levels.get(near) ?? []) {
        if (Math.abs(rule.at - level) > reach || along < rule.from || along > rule.to) continue;
        if (!crossed.get(rule)?.push(glyph)) crossed.set(rule, [glyph]);
      }
    }
  }
  for (const [{ from, to }, under] of crossed) {
    const reaches = (end: number) =>
      under.some((glyph) => Math.abs(middleOf(glyph)[axis] - end) < glyph.width / 2 + OVERHANG * glyph.style.size);
    const isText = under.some(({ text, width }) => /[\p{L}\p{N}]/u.test(text) && to - from > 0.8 * width);
    if (isText && reaches(from) && reaches(to)) for (const glyph of under) glyph.struck = true;
  }
}

export function markStruck(glyphs: Glyph[], rules: Rules, annotations: Annotation[], viewport: PageViewport): void {
  strikeAlong(rules.across, glyphs, 0);
  strikeAlong(rules.down, glyphs, 1);
  for (const annotation of annotations.filter((one) => one.subtype === 'StrikeOut' && isShown(one))) {
    for (const glyph of glyphsUnder(annotation, glyphs, viewport)) glyph.struck = true;
  }
}

const bare = (address: string): string => address.toLowerCase().replace(/^(?:https?:\/\/|mailto:|tel:)|\/$/g, '');

/** An address that the page spells out is not given twice. */
export function markLinks(glyphs: Glyph[], annotations: Annotation[], viewport: PageViewport): void {
  const links = annotations.filter(({ subtype, url }) => subtype === 'Link' && url);
  if (links.length === 0) return;
  const spelled = glyphs.reduce((all, { text }) => all + text, '').toLowerCase();
  // A link that wraps has a part on each line.
  for (const parts of runsOf(links, (next, _, last) => next.url === last.url)) {
    const { url = '' } = parts[0] as Annotation;
    if (spelled.includes(bare(url).replace(/^www\./, ''))) continue;
    const last = parts.flatMap((part) => glyphsUnder(part, glyphs, viewport)).at(-1);
    if (last) last.link = url.replace(/^mailto:/, '');
  }
}

/** Each note as one piece of text, with the words that it marks. It has no size, and so is never a heading. */
export function notesOf(annotations: Annotation[], glyphs: Glyph[], viewport: PageViewport): Fragment[] {
  const { width, height, transform } = viewport;
  return annotations.flatMap((note): Fragment[] => {
    const words = note.contentsObj?.str.replace(/\s+/g, ' ').trim();
    if (!words || NOT_NOTES.has(note.subtype) || !isShown(note) || note.replyType === 'Group') return [];
    const lines = note.quadPoints ? toLines(toFragments(glyphsUnder(note, glyphs, viewport))) : [];
    const marked = lines.map((line) => line.text).join(' ');
    // Some programs fill the note of a highlight with the highlighted words.
    if (marked === words) return [];
    const author = note.titleObj?.str.trim();
    const text = `Comment by ${author || 'a reader'}${marked ? ` on “${marked}”` : ''}: ${words}`;
    const [left, top, right, bottom] = transformed(note.rect, transform);
    const box: Box = [left / width, top / height, right / width, bottom / height];
    return [{ text, left, right, baseline: bottom, size: 0, turn: 0, box }];
  });
}
