// The models among a repository's files, and the tags that name them after the colon of an id.
import { modelStem, splitParts } from '../../gguf/split.ts';
import type { HubFile } from './client.ts';

export interface Quantization {
  /** Of its first part. */
  path: string;
  /** Such as `Q4_K_M`, where the path tells it. */
  label?: string;
  /** Its parts, in order. */
  files: HubFile[];
  /** A part that the repository does not hold. */
  lacks?: string;
}

const PREFERRED = ['Q4_K_M', 'Q4_K_S', 'Q4_0', 'Q5_K_M', 'Q6_K', 'Q8_0', 'F16', 'BF16'];
const LABEL = /(?<![A-Z0-9])(?:[IT]?Q\d(?:_[A-Z0-9]{1,3}(?![A-Z0-9]))+|B?FP?(?:16|32)|MXFP4)(?![A-Z0-9])/gi;
const MAX_TAG_LENGTH = 120;

/** Those with the plainest names come first. */
export function quantizationsOf(listing: HubFile[]): Quantization[] {
  const ggufs = new Map(listing.filter(({ path }) => isModelGguf(path)).map((file) => [file.path, file]));
  const groups = Map.groupBy(ggufs.keys(), modelStem);
  return [...groups.values()]
    .map(([any = '']) => {
      const parts = splitParts(any);
      return {
        path: parts[0] ?? any,
        label: any.match(LABEL)?.at(-1)?.toUpperCase(),
        files: parts.flatMap((part) => ggufs.get(part) ?? []),
        lacks: parts.find((part) => !ggufs.has(part)),
      };
    })
    .sort((a, b) => a.path.length - b.path.length);
}

function isModelGguf(path: string): boolean {
  const leavesRepository = path.split(/[\\/]/).includes('..');
  return /\.gguf$/i.test(path) && !/mmproj|imatrix\.gguf$/i.test(path) && !leavesRepository;
}

/** The one that `tag` names, as a label, a whole path or a word in the path. Without a tag, the usual choice. */
export function chooseQuantization(offered: Quantization[], tag?: string): Quantization | undefined {
  if (!tag) return PREFERRED.map((label) => chooseQuantization(offered, label)).find(Boolean) ?? offered[0];
  const word = new RegExp(`(?<![a-z0-9])${tag.replaceAll('.', '\\.')}(?!\\w)`, 'i');
  return (
    offered.find(({ label }) => label === tag) ??
    offered.find(({ path }) => fileTag(path) === tag) ??
    offered.find(({ path }) => word.test(path))
  );
}

/** The shortest tag that names this one. */
export function tagOf(offered: Quantization[], wanted: Quantization): string {
  const { label, path } = wanted;
  return label && chooseQuantization(offered, label) === wanted ? label : fileTag(path);
}

/** Names a file by its path, in letters that are safe in a folder's name. */
export function fileTag(path: string): string {
  return modelStem(path)
    .slice(-MAX_TAG_LENGTH)
    .toUpperCase()
    .replace(/[^\w.-]|^[.-]|[.-]$|\.(?=GGUF$|SAFETENSORS$)/g, '_')
    .padEnd(1, '_');
}

export const withoutLabel = (name: string): string => name.replace(LABEL, '');

/** The same for all quantisations of one model. */
export function familyOf({ path }: Quantization): string {
  return withoutLabel(modelStem(path.slice(path.lastIndexOf('/') + 1)))
    .replace(/\bUD\b|[\W_]/g, '')
    .toLowerCase();
}
