// Web apps export a DOCX whose body is a page in another format, which Word converts when it opens the file.
import { type Block, paragraph } from '../blocks.ts';
import { decodeText } from '../text/encoding.ts';
import { decodeHtml, readHtml } from '../text/html.ts';
import { readRtf } from './rtf.ts';

const unquote = (text: string): string =>
  text
    .replace(/=\r?\n/g, '')
    .replace(/=([\dA-F]{2})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));

/** The page in a web archive (MHTML). */
function archivedPage(archive: string): Uint8Array | undefined {
  const boundary = /boundary="?([^"\r\n;]+)/i.exec(archive)?.[1];
  for (const part of boundary ? archive.split(`--${boundary}`) : [archive]) {
    const headEnd = part.search(/\r?\n\r?\n/);
    const [head, body] = [part.slice(0, headEnd), part.slice(headEnd)];
    if (!/^content-type:\s*text\/html/im.test(head)) continue;
    const packing = /^content-transfer-encoding:\s*(\S+)/im.exec(head)?.[1]?.toLowerCase();
    if (packing === 'base64') return Buffer.from(body, 'base64');
    return Buffer.from(packing === 'quoted-printable' ? unquote(body) : body, 'latin1');
  }
  return undefined;
}

/** HTML, a web archive, RTF or plain text. */
export function altChunkBlocks(bytes: Uint8Array): Block[] {
  const { text } = decodeText(bytes, {});
  const start = text.trimStart().slice(0, 2000);
  if (start.startsWith('{\\rtf')) return readRtf(bytes).blocks;
  const isArchive = /^[\w-]+:/.test(start) && /^content-type:/im.test(start);
  const page = isArchive
    ? archivedPage(Buffer.from(bytes).toString('latin1'))
    : /<[a-z!?][^<>]*>/i.test(start) && bytes;
  if (page) return readHtml(decodeHtml(page).text).blocks;
  return isArchive ? [] : text.split(/\r?\n/).map(paragraph);
}
