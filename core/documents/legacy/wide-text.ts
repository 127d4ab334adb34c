/** UTF-16, without a last half character: given an odd length at an odd address, Node 24 writes past its own memory. */
export function wideText(bytes: Buffer | undefined, start = 0, end?: number): string {
  const part = bytes?.subarray(start, end);
  return part?.toString('utf16le', 0, part.length - (part.length % 2)) ?? '';
}
