// What people typed or ticked on a page: form fields and text notes, which are no part of its own text.
import type { PageViewport } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { type Fragment, overlap } from './lines.ts';

/** The part of what pdf.js tells about an annotation that matters here. */
export interface Annotation {
  subtype: string;
  rect: [number, number, number, number];
  hidden?: boolean;
  password?: boolean;
  fieldType?: string;
  fieldValue?: string | string[] | null;
  /** The name under which a screen reader announces the field. */
  alternativeText?: string;
  checkBox?: boolean;
  radioButton?: boolean;
  exportValue?: string;
  buttonValue?: string;
  options?: { exportValue: string; displayValue: string }[];
  contentsObj?: { str: string };
  /** Its author. */
  titleObj?: { str: string };
  annotationFlags?: number;
  /** Four corners for each line of the text that it marks. */
  quadPoints?: Float32Array | null;
  replyType?: string;
  url?: string;
}

/** The flags Hidden and NoView. */
const UNSEEN = 0x22;

export const isShown = ({ hidden, annotationFlags = 0 }: Annotation): boolean => !hidden && !(annotationFlags & UNSEEN);

const TICK = '☒';
const NO_TICK = '☐';
const USUAL_SIZE = 10;

const isTicked = ({ checkBox, radioButton, fieldValue, exportValue, buttonValue }: Annotation): boolean =>
  Boolean((checkBox || radioButton) && fieldValue) &&
  fieldValue !== 'Off' &&
  fieldValue === (exportValue ?? buttonValue);

function entryOf(field: Annotation, ticked: Annotation[]): string {
  const { subtype, fieldType, fieldValue, options } = field;
  if (!isShown(field) || field.password) return '';
  if (subtype === 'FreeText') return field.contentsObj?.str ?? '';
  if (field.checkBox || field.radioButton) {
    if (isTicked(field)) return TICK;
    // Without the empty box, "Yes ☒ No" does not say which was chosen.
    return ticked.some(({ rect }) => rect[1] < field.rect[3] && rect[3] > field.rect[1]) ? NO_TICK : '';
  }
  if (!fieldValue || (fieldType !== 'Tx' && fieldType !== 'Ch')) return '';
  const shown = (value: string) => options?.find(({ exportValue }) => exportValue === value)?.displayValue ?? value;
  return [fieldValue].flat().map(shown).join(', ');
}

/** Puts each entry on the line of the nearest text beside it, which is usually its label. */
export function withEntries(typed: Fragment[], annotations: Annotation[], viewport: PageViewport): Fragment[] {
  const fragments = [...typed];
  const ticked = annotations.filter(isTicked);
  for (const annotation of annotations) {
    const text = entryOf(annotation, ticked).replace(/\s+/g, ' ').trim();
    if (!text) continue;
    const [x0, y0, x1, y1] = annotation.rect;
    const corners = [viewport.convertToViewportPoint(x0, y0), viewport.convertToViewportPoint(x1, y1)];
    const [left = 0, right = 0] = corners.map(([x]) => x as number).sort((a, b) => a - b);
    const [top = 0, bottom = 0] = corners.map(([, y]) => y as number).sort((a, b) => a - b);
    const { width, height } = viewport;
    const entry: Fragment = {
      text,
      left,
      right,
      baseline: Math.min(bottom, top + USUAL_SIZE),
      size: USUAL_SIZE,
      turn: 0,
      spaced: true,
      box: [left / width, top / height, right / width, bottom / height],
    };
    const [label] = typed
      .filter(({ turn, baseline, size }) => turn === 0 && baseline - size / 3 > top && baseline - size / 3 < bottom)
      .sort((a, b) => overlap(b, entry) - overlap(a, entry));
    if (label) {
      fragments.splice(fragments.indexOf(label) + 1, 0, { ...entry, baseline: label.baseline, size: label.size });
    } else {
      const name = annotation.alternativeText?.trim().replace(/[.:]$/, '');
      fragments.push({ ...entry, text: name ? `${name}: ${text}` : text });
    }
  }
  return fragments;
}
