import type Tesseract from 'tesseract.js';
import type { OnProgress, Source } from '../types.ts';
import { isText, lettersIn, mergeLines, sureLettersIn } from './lines.ts';
import { encodePicture, type Picture, turnPicture } from './picture.ts';
import { startOrientationDetector, startRecogniser } from './workers.ts';

export const OCR_NOTES = {
  recognised: 'read by OCR, which may get words wrong.',
  doubtful: 'hard to read by OCR, so text is missing or wrong. It may be blurred, handwritten or in another language.',
};

export type OcrRemark = keyof typeof OCR_NOTES;

export interface Reading {
  /** The clockwise quarter turns that set the text upright. The size and all boxes are of the picture so turned. */
  turns: number;
  width: number;
  height: number;
  lines: Tesseract.Line[];
  /** Absent where there seems to be no text. */
  remark?: OcrRemark;
}

interface Attempt extends Omit<Reading, 'remark'> {
  /** Counts of letters and digits. */
  seen: number;
  sure: number;
}

/** The share of sure letters that text of the right way up and language reaches. */
const WELL_READ = 0.6;
/** Fewer letters may be specks in a photo, and are too few for the orientation detector. */
const FEW_LETTERS = 150;
const FEWEST_SURE = 3;
const SURE_ORIENTATION = 2;
const PAGE = '3' as Tesseract.PSM.AUTO;
const SCATTERED = '11' as Tesseract.PSM.SPARSE_TEXT;
/** Sauvola's local threshold finds text in shadows and in coloured cells. */
const SETTINGS = { thresholding_method: '2', user_defined_dpi: '300' };

const wordsOf = (lines: Tesseract.Line[]): Tesseract.Word[] => lines.flatMap(({ words }) => words);

const isWellRead = ({ sure, seen }: Attempt): boolean => sure >= FEWEST_SURE && sure >= WELL_READ * seen;

/** Reads the pictures of one document. Tesseract starts with the first, and ends with `close`. */
export class Ocr {
  readonly #languages: Source['ocr'];
  #recogniser: Promise<Tesseract.Worker> | undefined;
  #detector: Promise<Tesseract.Worker> | undefined;
  #onProgress: OnProgress | undefined;
  /** The pages of a scan mostly lie the same way. */
  #likelyTurns = 0;

  constructor(languages: Source['ocr']) {
    this.#languages = languages;
  }

  /** `thorough` spends more time on a picture with little text, which is worth it when the page has no other. */
  async read(
    picture: Picture,
    { thorough, onProgress }: { thorough: boolean; onProgress?: OnProgress },
  ): Promise<Reading> {
    this.#onProgress = onProgress;
    let best = await this.#recognise(picture, this.#likelyTurns, PAGE);
    this.#onProgress = undefined;
    if (best.seen > 0 && !isWellRead(best)) {
      const detected = best.seen < FEW_LETTERS ? undefined : await this.#detectTurns(picture);
      const guesses = thorough || best.seen >= FEW_LETTERS ? [0, 1, 3, 2] : [0];
      for (const turns of detected === undefined ? guesses : [detected]) {
        if (turns === this.#likelyTurns || isWellRead(best)) continue;
        const attempt = await this.#recognise(picture, turns, PAGE);
        if (attempt.sure > best.sure) best = attempt;
      }
    }
    // The analysis of a page takes the labels of a chart or a sign for parts of a picture.
    if (thorough && best.seen < 2 * FEW_LETTERS) {
      const lines = mergeLines(best.lines, (await this.#recognise(picture, best.turns, SCATTERED)).lines);
      const words = wordsOf(lines);
      best = { ...best, lines, sure: sureLettersIn(words), seen: Math.max(best.seen, lettersIn(words)) };
    }
    if (isWellRead(best)) {
      this.#likelyTurns = best.turns;
      return { ...best, remark: 'recognised' };
    }
    const hasText = best.seen >= FEW_LETTERS || best.sure >= 4 * FEWEST_SURE;
    return hasText ? { ...best, remark: 'doubtful' } : { ...best, lines: [] };
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.#recogniser, this.#detector].map(async (worker) => (await worker)?.terminate()));
  }

  async #recognise(picture: Picture, turns: number, layout: Tesseract.PSM): Promise<Attempt> {
    this.#recogniser ??= startRecogniser(this.#languages, (share) => this.#onProgress?.(share));
    const worker = await this.#recogniser;
    const turned = turnPicture(picture, turns);
    await worker.setParameters({ ...SETTINGS, tessedit_pageseg_mode: layout });
    const { data } = await worker.recognize(encodePicture(turned), {}, { text: false, blocks: true });
    const found = (data.blocks ?? []).flatMap(({ paragraphs }) => paragraphs.flatMap(({ lines }) => lines));
    const lines = found.filter(isText);
    const counts = { seen: lettersIn(wordsOf(found)), sure: sureLettersIn(wordsOf(lines)) };
    return { turns, width: turned.width, height: turned.height, lines, ...counts };
  }

  async #detectTurns(picture: Picture): Promise<number | undefined> {
    this.#detector ??= startOrientationDetector();
    const { data } = await (await this.#detector).detect(encodePicture(picture));
    const isSure = (data.orientation_confidence ?? 0) >= SURE_ORIENTATION;
    return isSure ? (data.orientation_degrees ?? 0) / 90 : undefined;
  }
}
