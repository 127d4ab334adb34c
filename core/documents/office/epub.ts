import { CarrelError } from '../../base/errors.ts';
import { oneLine, Pages, toPage } from '../blocks.ts';
import { damaged } from '../refusals.ts';
import { decodeHtml, readHtml } from '../text/html.ts';
import { attribute, findAll, parseXml, textOf } from '../text/markup.ts';
import type { OnProgress, Parsed, Source } from '../types.ts';
import { Archive, resolvePart } from './archive.ts';

/** Books without copy protection list their fonts here too. */
function encryptedParts(archive: Archive): Set<string> {
  const list = archive.find('META-INF/encryption.xml');
  const references = list ? findAll(parseXml(list), 'CipherReference') : [];
  return new Set(references.map((reference) => resolvePart('', attribute(reference, 'URI') ?? '')));
}

/** Each section that holds text is a page, in reading order. */
export function parseEpub({ bytes }: Source, onProgress: OnProgress): Parsed {
  const archive = new Archive(bytes);
  const [rootFile] = findAll(parseXml(archive.read('META-INF/container.xml')), 'rootfile');
  const packagePath = attribute(rootFile, 'full-path');
  if (!packagePath) throw damaged('it has no list of contents');
  const book = parseXml(archive.read(packagePath));
  const items = new Map(findAll(book, 'item').map((item) => [attribute(item, 'id'), item]));
  const spine = findAll(book, 'itemref')
    .map((reference) => items.get(attribute(reference, 'idref')))
    .filter((item) => !attribute(item, 'media-type')?.startsWith('image/'));
  const paths = [...new Set(spine.map((item) => resolvePart(packagePath, attribute(item, 'href') ?? '')))];

  const encrypted = encryptedParts(archive);
  if (paths.some((path) => encrypted.has(path))) {
    throw new CarrelError('locked-file', 'The book is locked by copy protection (DRM), which Carrel cannot open.');
  }
  const pages = new Pages();
  const notes: string[] = [];
  for (const [index, path] of paths.entries()) {
    const section = archive.find(path);
    const linkedSheet = (link: string): string => new TextDecoder().decode(archive.find(resolvePart(path, link)));
    const page = section && toPage(readHtml(decodeHtml(section).text, linkedSheet).blocks);
    for (const picture of page?.embedded ?? []) if ('path' in picture) picture.path = resolvePart(path, picture.path);
    if (!page) notes.push(`The section ${path} is missing from the book.`);
    else if (page.text) pages.add(page);
    onProgress((index + 1) / paths.length);
  }
  return { pages: pages.all, notes, title: oneLine(textOf(findAll(book, 'title')[0])) || undefined };
}
