import PostalMime, { type Address, type Attachment, type Email } from 'postal-mime';
import { CarrelError, toFailure } from '../../base/errors.ts';
import { type Block, oneLine, Pages, paragraph, toPage } from '../blocks.ts';
import { CUT_OFF_NOTE, damaged } from '../refusals.ts';
import { decodeText } from '../text/encoding.ts';
import { readHtml } from '../text/html.ts';
import type { OnProgress, Parsed, ParsedPage, Source } from '../types.ts';

/** Reads a file of any format that lies `depth` messages deep. */
export type ReadAttachment = (source: Source, depth: number) => Promise<Parsed>;

const MAX_MESSAGE_DEPTH = 10;
const MAX_PARTS = 1000;
/** A smaller picture within the body is a logo or an icon. */
const SMALLEST_INLINE_PICTURE = 30_000;
/** Below any level that a reader gives its own headings. */
const ATTACHMENT_LEVEL = -10_000;

const EXTENSIONS: Record<string, string> = { 'message/rfc822': '.eml', 'text/html': '.html', 'text/csv': '.csv' };

async function open({ bytes, encoding: chosen }: Source): Promise<{ email: Email; isCutOff: boolean }> {
  const raw = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const head = raw.toString('latin1', 0, 65_536);
  // A message that names no character set, or that an editor saved again, is decoded like any text file.
  const isText = /^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)/.test(head) || !/charset|boundary/i.test(head);
  const decoded = isText ? Buffer.from(decodeText(raw, { chosen }).text) : raw;
  const hasMacLineEnds = !decoded.includes('\n');
  const message = hasMacLineEnds ? Buffer.from(decoded.toString('latin1').replaceAll('\r', '\n'), 'latin1') : decoded;
  try {
    const email = await PostalMime.parse(message, { forceRfc822Attachments: true, maxPartCount: MAX_PARTS });
    const type = email.headers.find(({ key }) => key === 'content-type')?.value ?? '';
    const [, quoted, plain] = /boundary=(?:"([^"]+)"|([^;\s]+))/i.exec(type) ?? [];
    const boundary = quoted ?? plain;
    return { email, isCutOff: boundary !== undefined && !message.includes(`--${boundary}--`) };
  } catch (error) {
    const { message: cause } = toFailure(error);
    if (!(error as { code?: string }).code?.startsWith('EMAX')) throw damaged(cause);
    throw new CarrelError('too-large', `The message is over a limit on its parts, nesting or headers. (${cause})`);
  }
}

function describe({ name, address, group }: Address): string {
  if (group) return group.map(describe).join(', ') || name;
  return name && address ? `${name} <${address}>` : name || address;
}

function messageBlocks(email: Email): Block[] {
  const fields = {
    From: email.from && describe(email.from),
    To: email.to?.map(describe).join(', '),
    Cc: email.cc?.map(describe).join(', '),
    Date: email.headers.find(({ key }) => key === 'date')?.value,
    Subject: email.subject,
    Attachments: email.attachments.flatMap(({ filename, related }) => (!related && filename) || []).join(', '),
  };
  const lines = Object.entries(fields).flatMap(([label, value]) => (value ? `${label}: ${oneLine(value)}` : []));
  // The HTML version keeps tables, and the plain one is often only a pointer to it.
  const rich = readHtml(email.html ?? '').blocks;
  const body: Block[] = rich.some(({ kind }) => kind !== 'embedded')
    ? rich
    : [{ kind: 'preformatted', text: email.text ?? '' }];
  return [paragraph(lines.join('\n')), ...body];
}

const bytesOf = ({ content }: Attachment): Uint8Array =>
  typeof content === 'string' ? Buffer.from(content) : new Uint8Array(content);

function isWorthReading(attachment: Attachment): boolean {
  const { mimeType, related, contentId } = attachment;
  if (/signature$/.test(mimeType) || (related && !mimeType.startsWith('image/'))) return false;
  return (
    !(contentId || related) || !mimeType.startsWith('image/') || bytesOf(attachment).length >= SMALLEST_INLINE_PICTURE
  );
}

function underHeading({ page, text, headings, tables = [] }: ParsedPage, title: string, level: number): ParsedPage {
  const opening = `Attachment: ${title}`;
  const shift = opening.length + 2;
  const moved = <T extends { start: number; end: number }>(span: T): T => ({
    ...span,
    start: span.start + shift,
    end: span.end + shift,
  });
  return {
    page,
    text: `${opening}\n\n${text}`,
    headings: [{ start: 0, end: opening.length, title, level }, ...headings.map(moved)],
    tables: tables.map((table) => ({ ...moved(table), headerEnd: table.headerEnd + shift })),
  };
}

/** The message is the first page, and the pages of its attachments follow. One that fails costs only itself. */
export async function parseEmail(
  source: Source,
  onProgress: OnProgress,
  depth: number,
  read: ReadAttachment,
): Promise<Parsed> {
  if (depth > MAX_MESSAGE_DEPTH) {
    throw new CarrelError('too-deep', `Messages are nested deeper than the limit of ${MAX_MESSAGE_DEPTH}.`);
  }
  const { email, isCutOff } = await open(source);
  const type = email.headers.find(({ key }) => key === 'content-type')?.value ?? '';
  if (/^multipart\/encrypted|enveloped-data/i.test(type)) {
    throw new CarrelError('locked-file', 'The message is encrypted. Save a decrypted copy, and add that.');
  }
  const pages = new Pages();
  const notes = isCutOff ? [CUT_OFF_NOTE] : [];
  pages.add(toPage(messageBlocks(email)));
  const attachments = email.attachments.filter(isWorthReading);
  for (const [index, attachment] of attachments.entries()) {
    const name = oneLine(attachment.filename ?? '') || `part ${index + 1}${EXTENSIONS[attachment.mimeType] ?? ''}`;
    const parsed = await read({ ...source, name, bytes: bytesOf(attachment), encoding: undefined }, depth + 1).catch(
      (error: unknown): Parsed => ({ pages: [], notes: [`Not read. ${toFailure(error).message}`] }),
    );
    for (const [number, page] of parsed.pages.entries()) {
      // The places of a scan's words are of no use without its picture, which is not kept.
      pages.add(number === 0 ? underHeading(page, name, ATTACHMENT_LEVEL + depth) : { ...page, words: undefined });
    }
    for (const note of parsed.notes) notes.push(`Attachment ${name}: ${note}`);
    onProgress((index + 1) / attachments.length);
  }
  return { pages: pages.all, notes, title: oneLine(email.subject ?? '') || undefined };
}
