import PostalMime, { type Address, type Attachment, type Email } from 'postal-mime';
import { CarrelError, toFailure } from '../../base/errors.ts';
import { oneLine } from '../blocks.ts';
import { CUT_OFF_NOTE, damaged } from '../refusals.ts';
import { decodeText } from '../text/encoding.ts';
import type { OnProgress, Parsed, ReadInner, Source } from '../types.ts';
import { MAX_PARTS, mailAddress, readMessage } from './message.ts';

const EXTENSIONS: Record<string, string> = {
  'message/rfc822': '.eml',
  'text/html': '.html',
  'text/csv': '.csv',
  'text/calendar': '.ics',
};
/** What a page or a signed message needs, and nobody reads. */
const MACHINERY = /signature$|^font\/|^text\/css$|script$|font-|x-font|x-mso|officetheme|^image\/svg/;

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
  return group ? group.map(describe).join(', ') || name : mailAddress(name, address);
}

const bytesOf = ({ content }: Attachment): Uint8Array =>
  typeof content === 'string' ? Buffer.from(content) : new Uint8Array(content);

/** A Content-ID alone says nothing: some mail programs give one to every attachment. */
function isWorthReading({ mimeType, related, filename, disposition }: Attachment): boolean {
  if (/signature$/.test(mimeType)) return false;
  if (!related || disposition === 'attachment') return true;
  return !MACHINERY.test(mimeType) && (Boolean(filename) || !/xml$|octet-stream$/.test(mimeType));
}

export async function parseEmail(source: Source, onProgress: OnProgress, read: ReadInner): Promise<Parsed> {
  const { email, isCutOff } = await open(source);
  const header = (name: string): string | undefined => email.headers.find(({ key }) => key === name)?.value;
  if (/^multipart\/encrypted|enveloped-data/i.test(header('content-type') ?? '')) {
    throw new CarrelError('locked-file', 'The message is encrypted. Save a decrypted copy, and add that.');
  }
  const attachments = email.attachments.filter(isWorthReading).map((attachment) => {
    const { filename, mimeType, contentId, related, disposition } = attachment;
    const isShown = contentId !== undefined && Boolean(email.html?.includes(`cid:${contentId.replace(/^<|>$/g, '')}`));
    const isInline = isShown || (disposition !== 'attachment' && Boolean(contentId || related));
    return {
      name: oneLine(filename ?? ''),
      extension: EXTENSIONS[mimeType],
      bytes: bytesOf(attachment),
      isInlinePicture: isInline && mimeType.startsWith('image/'),
    };
  });
  const fields = {
    From: email.from && describe(email.from),
    To: email.to?.map(describe).join(', '),
    Cc: email.cc?.map(describe).join(', '),
    Date: header('date'),
    Subject: email.subject,
  };
  const parsed = await readMessage({ fields, html: email.html, text: email.text, attachments }, onProgress, read);
  return isCutOff ? { ...parsed, notes: [CUT_OFF_NOTE, ...parsed.notes] } : parsed;
}
