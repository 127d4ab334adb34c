// Files whose every paragraph says which version it belongs to and how many there are, so a partial copy shows.
import { createHash } from 'node:crypto';
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildPdf } from '../../core/documents/pdf/small-pdf-testing.ts';

export const FILES = ['a.txt', 'b.md', 'c.pdf', 'd.csv', 'e.html', 'f.txt', 'g.md', 'h.csv'];
/** Too large to be stored in one transaction. */
export const LARGE_FILE = 'large.txt';
const LARGE_PARAGRAPHS = 1500;

const WORDS = 'river mill wheel oak bridge stone harvest lantern ferry meadow copper orchard'.split(' ');

export interface Mark {
  text: string;
  version: number;
  total: number;
}

export function marksIn(text: string): Mark[] {
  return Array.from(text.matchAll(/mark(\d+)x\d+x(\d+)\b/g), ([mark, version, total]) => ({
    text: mark,
    version: Number(version),
    total: Number(total),
  }));
}

/** Numbers from 0 to 1 that depend on the seed alone. */
export function seeded(seed: number): () => number {
  let drawn = 0;
  return () => createHash('sha256').update(`${seed} ${drawn++}`).digest().readUInt32BE() / 2 ** 32;
}

export const pick = <Item>(items: readonly Item[], share: number): Item =>
  items[Math.floor(share * items.length)] as Item;

function contentOf(name: string, paragraphs: string[]): string | Promise<Uint8Array> {
  if (name.endsWith('.pdf')) return buildPdf(paragraphs);
  if (name.endsWith('.csv')) return `row,remark\n${paragraphs.map((text, row) => `${row},${text}\n`).join('')}`;
  if (name.endsWith('.html')) return `<!doctype html>${paragraphs.map((text) => `<p>${text}</p>`).join('')}`;
  return paragraphs.join('\n\n');
}

export async function writeVersion(folder: string, name: string, version: number): Promise<string> {
  const random = seeded(version);
  const total = name === LARGE_FILE ? LARGE_PARAGRAPHS : 2 + Math.floor(random() * 10);
  const sentence = (): string => `The ${Array.from({ length: 8 }, () => pick(WORDS, random())).join(' ')}.`;
  const sentences = Array.from({ length: 16 }, sentence);
  const paragraphs = Array.from({ length: total }, (_, index) => {
    const [before, after] = [sentences[index % 16], sentences[(index * 7 + 3) % 16]];
    return `${before} It bears the sign mark${version}x${index}x${total} on its side. ${after}`;
  });
  // A kill must not leave the file itself half written.
  writeFileSync(join(folder, '.next'), await contentOf(name, paragraphs));
  renameSync(join(folder, '.next'), join(folder, name));
  return join(folder, name);
}
