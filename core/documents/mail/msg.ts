// Outlook's messages, after [MS-OXMSG]: a folder of numbered properties, with one within for each recipient and attachment.
import { decompressRTF } from '@kenjiuno/decompressrtf';
import iconv from 'iconv-lite';
import { deEncapsulateSync } from 'rtf-stream-parser';
import { CarrelError } from '../../base/errors.ts';
import { oneLine } from '../blocks.ts';
import { decodeCodePage } from '../legacy/code-pages.ts';
import { openCompound, type Storage } from '../legacy/compound.ts';
import { wideText } from '../legacy/wide-text.ts';
import { checkContainers, checkCount } from '../limits.ts';
import { parseRtf } from '../office/rtf.ts';
import { decodeText } from '../text/encoding.ts';
import { decodeHtml } from '../text/html.ts';
import type { OnProgress, Parsed, ReadInner, Source } from '../types.ts';
import { type Attached, MAX_PARTS, type Message, mailAddress, readMessage } from './message.ts';

const ID = {
  messageClass: 0x001a,
  subject: 0x0037,
  sent: 0x0039,
  author: 0x0042,
  start: 0x0060,
  end: 0x0061,
  authorAddress: 0x0065,
  headers: 0x007d,
  recipientType: 0x0c15,
  sender: 0x0c1a,
  senderAddress: 0x0c1f,
  cc: 0x0e03,
  to: 0x0e04,
  delivered: 0x0e06,
  text: 0x1000,
  rtf: 0x1009,
  html: 0x1013,
  name: 0x3001,
  address: 0x3003,
  data: 0x3701,
  shortName: 0x3704,
  fileName: 0x3707,
  mimeType: 0x370e,
  contentId: 0x3712,
  smtpAddress: 0x39fe,
  internetCodePage: 0x3fde,
  locale: 0x3ff1,
  codePage: 0x3ffd,
  senderSmtpAddress: 0x5d01,
  authorSmtpAddress: 0x5d02,
};
/** The bytes before the list of properties of a fixed size. */
const HEADER = { message: 32, innerMessage: 24, part: 8 };
const MILLISECONDS_FROM_1601 = 11_644_473_600_000;
const LARGEST_RTF = 32 * 2 ** 20;
/** Of the locales whose script a guess can mistake for another's. */
const LOCALE_PAGES: Record<number, number> = { 1028: 950, 3076: 950, 2052: 936, 1041: 932, 1042: 949, 1049: 1251 };

const streamName = (id: number, type: string): string => `__substg1.0_${id.toString(16).padStart(4, '0')}${type}`;

class Properties {
  readonly storage: Storage;
  readonly #fixed = new Map<number, Buffer>();
  readonly #codePage: number | undefined;

  constructor(storage: Storage, headerBytes: number, parent?: Properties) {
    this.storage = storage;
    const list = storage.find('__properties_version1.0') ?? Buffer.alloc(0);
    for (let at = headerBytes; at + 16 <= list.length; at += 16) {
      this.#fixed.set(list.readUInt16LE(at + 2), list.subarray(at + 8, at + 16));
    }
    this.#codePage = parent
      ? parent.#codePage
      : (this.number(ID.codePage) ?? LOCALE_PAGES[this.number(ID.locale) ?? 0]);
  }

  number(id: number): number | undefined {
    return this.#fixed.get(id)?.readUInt32LE(0);
  }

  time(id: number): string | undefined {
    const ticks = this.#fixed.get(id)?.readBigUInt64LE(0);
    return ticks ? new Date(Number(ticks / 10_000n) - MILLISECONDS_FROM_1601).toUTCString() : undefined;
  }

  bytes(id: number): Buffer | undefined {
    return this.storage.find(streamName(id, '0102'));
  }

  text(id: number): string | undefined {
    const narrow = this.storage.find(streamName(id, '001e'));
    const bytes = narrow?.subarray(0, narrow.findLastIndex(Boolean) + 1);
    const decoded = bytes && (this.#codePage ? decodeCodePage(bytes, this.#codePage) : decodeText(bytes).text);
    return (wideText(this.storage.find(streamName(id, '001f'))) || decoded)?.replaceAll('\0', '') || undefined;
  }

  /** Exchange's own addresses mean nothing to a reader. */
  address(...ids: number[]): string | undefined {
    return ids.map((id) => this.text(id)).find((address) => address?.includes('@'));
  }

  parts(prefix: string): Properties[] {
    const storages = this.storage.storages(prefix);
    checkCount(storages.length, 10 * MAX_PARTS, 'recipients or attachments');
    return storages.map((storage) => new Properties(storage, HEADER.part, this));
  }
}

/** Outlook mostly keeps a message's HTML wrapped in rich text. */
function richBody(packed: Buffer): Pick<Message, 'html' | 'text'> {
  if (packed.length > LARGEST_RTF || packed.readUInt32LE(0) > packed.length) return {};
  const rtf = Buffer.from(decompressRTF([...packed]));
  const head = rtf.toString('latin1', 0, 200);
  if (head.includes('\\fromtext')) return {};
  if (!head.includes('\\fromhtml')) return { text: parseRtf({ name: '', bytes: rtf }).pages[0]?.text };
  return { html: String(deEncapsulateSync(rtf, { decode: iconv.decode, mode: 'html', warn: () => {} }).text) };
}

function bodyOf(message: Properties): Pick<Message, 'html' | 'text'> {
  const text = message.text(ID.text);
  const [bytes, rtf, page] = [message.bytes(ID.html), message.bytes(ID.rtf), message.number(ID.internetCodePage)];
  const isEscaped = page !== undefined && page >= 50220 && page <= 50222;
  const html = bytes
    ? page && !isEscaped
      ? decodeCodePage(bytes, page)
      : decodeHtml(bytes).text
    : message.text(ID.html);
  if (html || !rtf) return { html, text };
  try {
    const rich = richBody(rtf);
    return { html: rich.html, text: rich.text || text };
  } catch (cause) {
    if (text) return { text };
    throw new CarrelError('broken-file', "The message's body is damaged.", { cause });
  }
}

function fieldsOf(message: Properties): Message['fields'] {
  const recipients = message.parts('__recip_version1.0_');
  const ofType = (type: number): string =>
    recipients
      .filter((one) => ((one.number(ID.recipientType) ?? 1) & 3) === type)
      .map((one) => mailAddress(one.text(ID.name), one.address(ID.smtpAddress, ID.address)))
      .join(', ');
  const address = message.address(ID.authorSmtpAddress, ID.authorAddress, ID.senderSmtpAddress, ID.senderAddress);
  return {
    From: mailAddress(message.text(ID.author) ?? message.text(ID.sender), address),
    To: ofType(1) || message.text(ID.to),
    Cc: ofType(2) || message.text(ID.cc),
    Date:
      /^Date: *(.+)/im.exec(message.text(ID.headers) ?? '')?.[1] ?? message.time(ID.sent) ?? message.time(ID.delivered),
    Subject: message.text(ID.subject),
    Starts: message.time(ID.start),
    Ends: message.time(ID.end),
  };
}

async function readProperties(
  message: Properties,
  onProgress: OnProgress,
  read: ReadInner,
  depth: number,
): Promise<Parsed> {
  checkContainers(depth);
  if (/\.SMIME$/i.test(message.text(ID.messageClass) ?? '') && !message.text(ID.text)) {
    throw new CarrelError('locked-file', 'The message is encrypted. Save a decrypted copy, and add that.');
  }
  const body = bodyOf(message);
  const attachments = message.parts('__attach_version1.0_').map((part): Attached => {
    const [inner] = part.storage.storages(streamName(ID.data, '000d'));
    const type = part.text(ID.mimeType) ?? '';
    const name = oneLine(part.text(ID.fileName) ?? part.text(ID.shortName) ?? part.text(ID.name) ?? '');
    const isPicture = type.startsWith('image/') || /\.(?:png|jpe?g|gif)$/i.test(name);
    return {
      // A signed message is kept whole, as its only attachment.
      name: type === 'multipart/signed' ? 'signed message.eml' : name,
      bytes: part.bytes(ID.data) ?? new Uint8Array(),
      isInlinePicture: isPicture && Boolean(body.html?.includes(`cid:${part.text(ID.contentId)}`)),
      read: inner && (() => readProperties(new Properties(inner, HEADER.innerMessage), () => {}, read, depth + 1)),
    };
  });
  checkCount(attachments.length, MAX_PARTS, 'attachments');
  return readMessage({ fields: fieldsOf(message), ...body, attachments }, onProgress, read);
}

export function parseMsg({ bytes }: Source, onProgress: OnProgress, read: ReadInner): Promise<Parsed> {
  return readProperties(new Properties(openCompound(bytes), HEADER.message), onProgress, read, 0);
}
