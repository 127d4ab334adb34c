// A message as pages, whichever format it was saved in.
import { type Block, oneLine, paragraph, toPage } from '../blocks.ts';
import { InnerFiles } from '../containers/inner.ts';
import { readHtml } from '../text/html.ts';
import type { OnProgress, Parsed, ReadInner } from '../types.ts';

export interface Attached {
  /** Empty where it has none. */
  name: string;
  /** For one without a name. */
  extension?: string;
  bytes: Uint8Array;
  isInlinePicture?: boolean;
  /** For one that is no file of its own. */
  read?: () => Promise<Parsed>;
}

export interface Message {
  fields: Record<string, string | undefined>;
  html?: string;
  text?: string;
  attachments: Attached[];
}

export const MAX_PARTS = 1000;
/** A smaller picture within the body is a logo or an icon. */
const SMALLEST_INLINE_PICTURE = 30_000;

export function mailAddress(name = '', address = ''): string {
  return name && address && !name.includes(address) ? `${name} <${address}>` : name || address;
}

function messageBlocks({ fields, html, text = '', attachments }: Message): Block[] {
  const names = attachments.flatMap(({ name, isInlinePicture }) => (!isInlinePicture && name) || []);
  const all = Object.entries({ ...fields, Attachments: names.join(', ') });
  const lines = all.flatMap(([label, value]) => (value ? `${label}: ${oneLine(value)}` : []));
  // The HTML version keeps tables, and the plain one is often only a pointer to it.
  const rich = html ? readHtml(html).blocks : [];
  const body: Block[] = rich.some((block) => /\S/.test(block.text)) ? rich : [{ kind: 'preformatted', text }];
  return [paragraph(lines.join('\n')), ...body];
}

/** The message is the first page, and the pages of its attachments follow. */
export async function readMessage(message: Message, onProgress: OnProgress, read: ReadInner): Promise<Parsed> {
  const inner = new InnerFiles();
  inner.pages.add(toPage(messageBlocks(message)));
  const attachments = message.attachments.filter(
    ({ isInlinePicture, bytes }) => !isInlinePicture || bytes.length >= SMALLEST_INLINE_PICTURE,
  );
  for (const [index, attached] of attachments.entries()) {
    const name = attached.name || `part ${index + 1}${attached.extension ?? ''}`;
    await inner.add('Attachment', name, attached.read ?? (() => read(name, attached.bytes)));
    onProgress((index + 1) / attachments.length);
  }
  return { pages: inner.pages.all, notes: inner.notes, title: oneLine(message.fields.Subject ?? '') || undefined };
}
