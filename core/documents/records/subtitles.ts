// SubRip, WebVTT, SubViewer and SubStation. Cues are joined into paragraphs, so that a sentence is whole again.
import { type Block, oneLine, paragraph, toPage } from '../blocks.ts';
import { decodeText } from '../text/encoding.ts';
import { parseHtmlTree, textOf } from '../text/markup.ts';
import type { Parsed, Source } from '../types.ts';

interface Cue {
  seconds: number;
  speaker: string;
  lines: string[];
}

const TIMING = /^\s*(\d[\d:]{2,9})[.,]?\d{0,4} {0,9}(?:-->|,(?=\d+:))\s*\d/;
const TAG = /<\/?(?:[biuc]|v|font|lang|ruby|rt)(?:[ .][^<>]{0,200})?>|<[\d:.]{5,14}>|\{\\[^{}]{0,500}\}/gi;
const PARAGRAPH_SECONDS = 30;

const secondsOf = (time: string): number =>
  time
    .split(':')
    .slice(0, 3)
    .reduce((sum, part) => 60 * sum + (Number.parseInt(part, 10) || 0), 0);

function clock(seconds: number): string {
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60];
  return parts.map((part) => String(Math.floor(part)).padStart(2, '0')).join(':');
}

function plain(line: string): string {
  const text = line.replace(TAG, '');
  return oneLine(text.includes('&') ? textOf(parseHtmlTree(text.replaceAll('<', '&lt;'))) : text);
}

function* timedCues(lines: string[]): Generator<Cue> {
  let cue: Cue | undefined;
  let isComment = false;
  for (const [index, line] of lines.entries()) {
    const time = TIMING.exec(line)?.[1];
    if (time) {
      if (cue) yield cue;
      cue = { seconds: secondsOf(time), speaker: '', lines: [] };
    }
    const startsBlock = !lines[index - 1]?.trim();
    if (time || startsBlock) isComment = /^(?:NOTE|STYLE|REGION)(?: |$)/.test(line);
    const isLabel = TIMING.test(lines[index + 1] ?? '') && (startsBlock || /^\d+$/.test(line.trim()));
    if (!cue || time || isComment || isLabel) continue;
    const speaker = oneLine(/<v(?:\.[^ <>]{0,50})? ([^<>]{1,200})>/.exec(line)?.[1] ?? '');
    if (speaker && cue.lines.length > 0) {
      yield cue;
      cue = { ...cue, lines: [] };
    }
    cue.speaker = speaker || cue.speaker;
    if (plain(line)) cue.lines.push(plain(line));
  }
  if (cue) yield cue;
}

function subStationCues(lines: string[]): Cue[] {
  const cues = lines.flatMap((line) => {
    if (!line.startsWith('Dialogue:')) return [];
    const fields = line.split(',');
    const text = fields.slice(9).join(',').replaceAll('\\h', ' ');
    return {
      seconds: secondsOf(fields[1] ?? ''),
      speaker: oneLine(fields[4] ?? ''),
      lines: text.split(/\\n/i).map(plain),
    };
  });
  return cues.sort((a, b) => a.seconds - b.seconds);
}

function* paragraphs(cues: Iterable<Cue>): Generator<Block> {
  let open: Cue | undefined;
  let previous: string[] = [];
  const close = ({ seconds, speaker, lines }: Cue): Block =>
    paragraph(`[${clock(seconds)}] ${speaker ? `${speaker}: ` : ''}${lines.join(' ')}`);
  for (const cue of cues) {
    // Captions that roll upwards show each line again.
    const isRepeat = cue.speaker === open?.speaker && cue.lines[0] === previous.at(-1) && cue.lines[0]?.includes(' ');
    const lines = cue.lines.slice(isRepeat ? 1 : 0);
    previous = cue.lines;
    if (lines.length === 0) continue;
    const endsSentence = /[.!?…。]["'”]?$/.test(open?.lines.at(-1) ?? '');
    if (open?.speaker === cue.speaker && cue.seconds - open.seconds < PARAGRAPH_SECONDS * (endsSentence ? 1 : 2)) {
      for (const line of lines) open.lines.push(line);
      continue;
    }
    if (open) yield close(open);
    open = { ...cue, lines };
  }
  if (open) yield close(open);
}

export function parseSubtitles({ bytes, encoding: chosen }: Source): Parsed {
  const { text, encoding, note } = decodeText(bytes, { chosen });
  const lines = text.split(/\r*\n|\r/);
  const cues = /^\s*\[Script Info\]/.test(text) ? subStationCues(lines) : timedCues(lines);
  return { pages: [toPage(paragraphs(cues))], notes: note ? [note] : [], encoding };
}
