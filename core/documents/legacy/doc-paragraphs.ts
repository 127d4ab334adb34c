// The paragraphs of a DOC file as they are shown: with the results of fields, and without what is deleted or hidden.

import { checkDepth } from '../limits.ts';
import { addressAfter } from '../runs.ts';
import { firstWhere, type Settings, type Stretch } from './doc-file.ts';
import { CODE, numberOf, type Styles } from './doc-styles.ts';
import { joinRuns, type Run } from './runs.ts';
import { wideText } from './wide-text.ts';

export interface Paragraph {
  text: string;
  settings: Settings;
  endsCell: boolean;
  /** The footnotes and comments that it refers to. */
  notes: string[];
}

export interface Note {
  /** Empty for a comment. */
  marker: string;
  text: string;
}

export interface WordText {
  stretches: Stretch[];
  styles: Styles;
  extras: Buffer;
}

interface Field {
  instruction: string;
  /** Absent while the instruction is read. */
  result?: string;
  /** Where a form's field keeps its state. */
  state?: number;
}

const [FIELD_START, FIELD_RESULT, FIELD_END, CELL_END, HARD_HYPHEN] = ['\x13', '\x14', '\x15', '\x07', '\x1e'];
const UNCHANGED = 25;
const PIECES = /[^\p{Cc}]+|\p{Cc}/gu;

/** The tick of a box, or what was chosen from a list. */
function formValue(extras: Buffer, { instruction, state }: Field): string {
  if (state === undefined || !/^\s*FORM(?:CHECKBOX|DROPDOWN)/.test(instruction)) return '';
  let at = state + 78;
  const nextText = (terminator: number): string => {
    const start = at + 2;
    at = start + 2 * extras.readUInt16LE(at) + terminator;
    return wideText(extras, start, at - terminator);
  };
  nextText(2);
  const entered = (extras.readUInt16LE(state + 72) >> 2) & 31;
  const value = entered === UNCHANGED ? extras.readUInt16LE(at) : entered;
  if (instruction.includes('CHECKBOX')) return value ? '☒' : '☐';
  at += 2;
  for (let skipped = 0; skipped < 5; skipped++) nextText(2);
  const count = extras.readUInt16LE(at + 2);
  at += 6;
  return Array.from({ length: count }, () => nextText(0))[value] ?? '';
}

export function* paragraphsOf(
  { stretches, styles, extras }: WordText,
  { start, end }: { start: number; end: number },
  notesAt: Map<number, Note> = new Map(),
): Generator<Paragraph> {
  const fields: Field[] = [];
  let runs: Run[] = [];
  let notes: string[] = [];
  const write = (run: Run): void => {
    const unfinished = fields.findLast(({ result }) => result === undefined);
    const field = fields.at(-1);
    if (unfinished) unfinished.instruction += run.text;
    else runs.push(run);
    if (field?.result !== undefined) field.result += run.text;
  };
  for (let index = firstWhere(stretches, (one) => one.start + one.text.length > start); ; index++) {
    const stretch = stretches[index];
    if (!stretch || stretch.start >= end) break;
    const { letters, paragraph: settings } = stretch;
    const look = styles.look(letters, settings);
    const from = Math.max(start, stretch.start);
    for (const { 0: text, index: offset } of stretch.text
      .slice(from - stretch.start, end - stretch.start)
      .matchAll(PIECES)) {
      const [field, note] = [fields.at(-1), notesAt.get(from + offset)];
      if (note && !look.isHidden) notes.push(note.text);
      if (text === FIELD_START) checkDepth(fields.push({ instruction: '' }));
      else if (text === FIELD_RESULT && field) field.result = '';
      else if (text === FIELD_END && field) {
        fields.pop();
        const address = /^\s*HYPERLINK\s+"([^"]+)"/.exec(field.instruction)?.[1];
        const added = field.result?.trim() ? addressAfter(field.result, address) : formValue(extras, field);
        write({ text: added, isHidden: look.isHidden });
      } else if (text === '\x01' && field) field.state = numberOf(letters.get(CODE.extra));
      else if (text === CELL_END || text === '\r' || text === '\f') {
        // A paragraph whose end is deleted or hidden runs on into the next, and a drop capital into its word.
        const runsOn =
          look.isHidden || styles.setting(settings, CODE.dropCap) || fields.some(({ result }) => result === undefined);
        if (text !== CELL_END && runsOn) continue;
        yield { text: joinRuns(runs), settings, endsCell: text === CELL_END, notes };
        [runs, notes] = [[], []];
      } else if (note?.marker)
        write({
          text: note.marker + text.slice(note.marker === `[${text}]` ? text.length : 1),
          isHidden: look.isHidden,
        });
      else if (text >= ' ' || /[\t\v]/.test(text) || text === HARD_HYPHEN) {
        const symbol = wideText(letters.get(CODE.symbol), 2);
        write({ ...look, text: symbol ? text.replaceAll('(', () => symbol) : text.replace(HARD_HYPHEN, '-') });
      }
    }
  }
  if (runs.length > 0) yield { text: joinRuns(runs), settings: new Map(), endsCell: false, notes };
}
