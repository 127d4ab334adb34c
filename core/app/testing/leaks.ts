import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { constants, inflateRawSync, unzipSync } from 'node:zlib';

/** A secret's Base64 depends on where it starts, and its ends on what stands around it. */
function asBase64(bytes: Buffer): string[] {
  return [0, 1, 2].map((skip) => bytes.subarray(skip).toString('base64').slice(0, -4));
}

function spellings(secret: string | Buffer): Buffer[] {
  const texts = typeof secret === 'string' ? [secret, secret.toUpperCase()] : [];
  const wide = (text: string, gap: string): Buffer => Buffer.from([...text].join(gap));
  // The secret is ASCII, so gaps give UTF-16 and UTF-32 in either byte order, and a JSON array of bytes has commas.
  const plain = [Buffer.from(secret), ...texts.flatMap((text) => ['', '\0', '\0\0\0'].map((gap) => wide(text, gap)))];
  const coded = (bytes: Buffer): string[] => [
    bytes.toString('hex'),
    bytes.toString('hex').toUpperCase(),
    bytes.join(),
    ...asBase64(bytes),
  ];
  return [...plain, ...plain.flatMap(coded).map((text) => Buffer.from(text))];
}

function unpacked(bytes: Buffer): Buffer[] {
  return [unzipSync, inflateRawSync].flatMap((unpack) => {
    try {
      return [unpack(bytes, { finishFlush: constants.Z_SYNC_FLUSH })];
    } catch {
      return [];
    }
  });
}

/** Whether the bytes give away one of the secrets to somebody without a key. */
export function leakDetector(secrets: (string | Buffer)[]): (bytes: Buffer) => boolean {
  const needles = secrets.flatMap(spellings);
  return (bytes) => [bytes, ...unpacked(bytes)].some((form) => needles.some((needle) => form.includes(needle)));
}

export function filesUnder(folder: string): Map<string, Buffer> {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map(({ parentPath, name }) => join(parentPath, name));
  return new Map(paths.map((path) => [path, readFileSync(path)]));
}
