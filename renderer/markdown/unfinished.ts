// Guesses how half-written Markdown goes on, so that it does not show as signs first and change its shape later.

/** Endings that are held back until the next tokens say what they are. */
const UNDECIDED = [
  // A formula that is still open.
  /(?:\\\[|\\\(|\$\$)(?:(?!\n[ \t\r>]*\n|\\\]).)*$/s,
  /(?<![\w$\\])\$(?: ?[a-z\\][^$\n]{0,60}| ?)$/i,
  // A table's header, before the line under it is whole.
  /(?<=^|^\n|(?:^|\n)[^|\n]*\n)[ >]*\|[^\n]*(?:\n[ >|:-]*)?$/,
  // The first signs of a list item, heading, rule or row.
  /(?<=^|\n)[ \t]*(?:[-+*_=#>|~`][-+*_=#>|~` \t]*|\d{1,3}[.)]? *)$/,
  // The address of a link.
  /(?<=\])\([^\s)]*$/,
  // A sign that has yet to open anything.
  /(?<=^|[\s(])[*_~`]+$|\\$/,
];

/** What closes the emphasis and the code that the last line has opened. */
function closersOf(line: string): string {
  const open: string[] = [];
  for (const { 0: sign, index } of line.matchAll(/\\.|`+|\*{1,3}|~~/g)) {
    const [before = ' ', after = ' '] = [line[index - 1], line[index + sign.length]];
    if (sign.startsWith('\\')) continue;
    if (sign.startsWith('`')) {
      open.unshift(sign);
      break;
    }
    if (/\S/.test(before) && open[0]?.[0] === sign[0]) {
      const left = open.shift()?.slice(sign.length);
      if (left) open.unshift(left);
    } else if (/[\s(]/.test(before) && /\S/.test(after)) open.unshift(sign);
  }
  return open.join('');
}

/** `prose` is `text` with its code hidden. Every offset in the result but those of the closers is one of `text`. */
export function finish(text: string, prose: string): string {
  // The start of a closing fence is still code to the parser.
  const fence = /\n[ >]*(?:`{1,2}|~{1,2})$/.exec(text);
  if (fence) return text.slice(0, fence.index);

  let shown = prose;
  for (const ending of UNDECIDED) shown = shown.replace(ending, '');
  const line = shown.slice(shown.lastIndexOf('\n') + 1).trimEnd();
  const closers = closersOf(line);
  return closers ? text.slice(0, shown.trimEnd().length) + closers : text.slice(0, shown.length);
}
