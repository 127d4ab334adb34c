const PART = /-(\d{5})-of-(\d{5})(\.gguf)$/i;

/** Without the extension, and without the number of a part. */
export function modelStem(path: string): string {
  return path.replace(PART, '$3').replace(/\.gguf$/i, '');
}

/** Every part of the model that `path` belongs to, in order. A file that is not split is its own only part. */
export function splitParts(path: string): string[] {
  const count = Number(PART.exec(path)?.[2]);
  if (!count) return [path];
  return Array.from({ length: count }, (_, index) =>
    path.replace(PART, `-${String(index + 1).padStart(5, '0')}-of-$2$3`),
  );
}
