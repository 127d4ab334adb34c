// The package that DOCX, PPTX and XLSX share: XML parts that point to one another.
import { posix } from 'node:path';
import { damaged } from '../refusals.ts';
import { childrenOf, type Element, parseXml } from '../text/markup.ts';
import { Archive, resolvePart } from './archive.ts';

interface Link {
  type: string;
  path: string;
  target: string;
}

export class Part {
  readonly #archive: Archive;
  readonly #path: string;
  #links: Map<string, Link> | undefined;

  constructor(archive: Archive, path: string) {
    this.#archive = archive;
    this.#path = path;
  }

  get path(): string {
    return this.#path;
  }

  get bytes(): Uint8Array {
    return this.#archive.read(this.#path);
  }

  xml(): Element {
    return parseXml(this.bytes);
  }

  /** The part that a relationship's id names. */
  follow(id: string | undefined): Part | undefined {
    const path = this.pathOf(id);
    return path !== undefined && this.#archive.find(path) ? new Part(this.#archive, path) : undefined;
  }

  /** Where a relationship leads, which may be a picture, or outside this file. */
  pathOf(id: string | undefined): string | undefined {
    return this.#relationships().get(id ?? '')?.path;
  }

  /** The address of a link, as it was written. */
  addressOf(id: string | undefined): string | undefined {
    return this.#relationships().get(id ?? '')?.target;
  }

  /** The parts of a type such as `styles` or `footer`. */
  related(type: string): Part[] {
    const links = [...this.#relationships().values()].filter(
      (link) => link.type === type && this.#archive.find(link.path),
    );
    return links.map(({ path }) => new Part(this.#archive, path));
  }

  #relationships(): Map<string, Link> {
    if (this.#links) return this.#links;
    const list = this.#archive.find(resolvePart(this.#path, `_rels/${posix.basename(this.#path)}.rels`));
    this.#links = new Map();
    for (const { attributes } of childrenOf(list && parseXml(list))) {
      const { Id = '', Type = '', Target = '' } = attributes;
      this.#links.set(Id, { type: posix.basename(Type), path: resolvePart(this.#path, Target), target: Target });
    }
    return this.#links;
  }
}

export function mainPart(bytes: Uint8Array, usualPath: string): Part {
  const archive = new Archive(bytes);
  const [named] = new Part(archive, '').related('officeDocument');
  if (!named && !archive.find(usualPath)) throw damaged('its main part is missing');
  return named ?? new Part(archive, usualPath);
}
