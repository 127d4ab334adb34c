// A mailbox is messages one after the other, each under a line that starts with "From ".
import { titleFromName } from '../clean.ts';
import { InnerFiles } from '../containers/inner.ts';
import { checkSize } from '../detect.ts';
import { checkCount } from '../limits.ts';
import { decodeText } from '../text/encoding.ts';
import type { OnProgress, Parsed, ReadInner, Source } from '../types.ts';
import { parseEmail } from './email.ts';

const MAX_MESSAGES = 200_000;
const LONGEST_SEPARATOR = 1000;
/** Not every program escapes a sentence that starts with "From", so a time and a year, or a header, must follow. */
const SEPARATOR =
  /^From (?:.{0,400}\d:\d\d.*\r?\n[\w-]+:|\S* +\w{3},? +\w+ +\w+ +(?:\d+ )?\d+:\d\d[\w :+-]*\r?\n|\S*\s*\n(?:From|Received|Return-Path|Date|X-[\w-]+):)/;

function messageStarts(box: Buffer): number[] {
  const starts = [box.indexOf('From ')];
  for (let at = box.indexOf('\nFrom '); at >= 0; at = box.indexOf('\nFrom ', at + 1)) {
    if (at < (starts[0] ?? 0) || !SEPARATOR.test(box.toString('latin1', at + 1, at + LONGEST_SEPARATOR))) continue;
    checkCount(starts.push(at + 1), MAX_MESSAGES, 'messages');
  }
  return starts;
}

/** Without its separator, and without the mark that was put before each "From" in its body. */
function messageOf(entry: Buffer): Buffer {
  const message = entry.subarray(entry.indexOf('\n') + 1);
  checkSize('', message.length, 'email');
  if (!message.includes('>From ')) return message;
  return Buffer.from(message.toString('latin1').replace(/^>(>*From )/gm, '$1'), 'latin1');
}

/** An editor may have saved it as UTF-16, or with the line ends of an old Mac. */
function asMail(bytes: Uint8Array): Buffer {
  const box = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const head = box.subarray(0, LONGEST_SEPARATOR);
  if (head.includes('\n') && !head.includes(0)) return box;
  checkSize('', box.length, 'email');
  if (head.includes(0)) return Buffer.from(decodeText(box).text);
  return Buffer.from(box.toString('latin1').replace(/\r\n?/g, '\n'), 'latin1');
}

/** Only one message is decoded at a time. Each is a page, followed by those of its attachments. */
export async function parseMailbox(source: Source, onProgress: OnProgress, read: ReadInner): Promise<Parsed> {
  const box = asMail(source.bytes);
  const starts = messageStarts(box);
  const inner = new InnerFiles();
  for (const [index, start] of starts.entries()) {
    const report = (): void => onProgress(start / box.length);
    await inner.add(`Message ${index + 1}`, undefined, async () =>
      parseEmail({ ...source, bytes: messageOf(box.subarray(start, starts[index + 1])) }, report, read),
    );
    if (index % 50 === 0) report();
  }
  if (inner.pages.all.length === 0) throw inner.failures[0];
  return { pages: inner.pages.all, notes: inner.notes, title: titleFromName(source.name) };
}
