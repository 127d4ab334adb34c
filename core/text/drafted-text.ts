/** `[start, end)` in UTF-16 units. */
export type Range = [number, number];

/** Text with the ranges that came from accepted draft tokens. */
export interface DraftedText {
  text: string;
  draftedRanges: Range[];
}

/** Replaces `[start, end)` by `text`, which counts as not drafted. */
export interface Edit {
  start: number;
  end: number;
  text: string;
}

export function append(target: DraftedText, text: string, drafted: boolean): void {
  const range: Range = [target.text.length, target.text.length + text.length];
  target.text += text;
  if (!drafted || !text) return;
  const last = target.draftedRanges.at(-1);
  if (last?.[1] === range[0]) last[1] = range[1];
  else target.draftedRanges.push(range);
}

/** The edits must not overlap. Every character that stays keeps its mark. */
export function applyEdits(source: DraftedText, edits: Edit[]): DraftedText {
  const result: DraftedText = { text: '', draftedRanges: [] };
  let position = 0;
  const copyTo = (end: number, drafted: boolean): void => {
    if (end <= position) return;
    append(result, source.text.slice(position, end), drafted);
    position = end;
  };
  const keepTo = (end: number): void => {
    for (const [from, to] of source.draftedRanges) {
      copyTo(Math.min(from, end), false);
      copyTo(Math.min(to, end), true);
    }
    copyTo(end, false);
  };
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    keepTo(edit.start);
    append(result, edit.text, false);
    position = edit.end;
  }
  keepTo(source.text.length);
  return result;
}
