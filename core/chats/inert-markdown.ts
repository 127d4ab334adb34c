// Markdown from a user, a document or a model, made safe to stand in a file of ours. Whatever a reader's parser makes of
// it, it cannot end its quotation, hold HTML, show an image or define a link. None of that rests on telling code from
// prose as that parser would: only the fences written here hold text that is not escaped.
import { closesFence, findLiterals, type Literal } from '../answer/cite/literals.ts';

const TAG = /<(?=[a-z/!?])/gi;
const IMAGE_OR_DEFINITION = /!(?=\[)|\](?=:)/g;
const ENTITIES: Record<string, string> = { '<': '&lt;', '>': '&gt;', '&': '&amp;' };

const isCodeBlock = ({ kind }: Literal): boolean => kind === 'fenced' || kind === 'indented';

const tidy = (text: string): string => text.replace(/\r\n?|[\v\f\x85\u2028\u2029]/g, '\n');

const quoted = (text: string): string => text.replace(/^(?=.)/gm, '> ').replace(/^$/gm, '>');

/** As one line, in which nothing has a meaning. */
export function plainLine(text: string): string {
  return text
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .replace(/[\\`*_[\]#~$|{}]|[<>&]/g, (mark) => ENTITIES[mark] ?? `\\${mark}`);
}

function inline(text: string, { kind }: Literal): string {
  // A space means nothing in a formula, where an escape would be an error.
  if (kind !== 'code') return text.replace(TAG, '< ').replace(IMAGE_OR_DEFINITION, '$& ');
  const isInert = text.search(TAG) < 0 && text.search(IMAGE_OR_DEFINITION) < 0;
  const ticks = text.search(/[^`]/);
  return isInert ? text : `<code>${plainLine(text.slice(ticks, -ticks))}</code>`;
}

function prose(text: string): string {
  const literals = findLiterals(text).filter((literal) => !isCodeBlock(literal));
  const between = (start = 0, end?: number): string => text.slice(start, end).replace(TAG, '&lt;');
  const pieces = literals.map(
    (literal, index) =>
      between(literals[index - 1]?.end, literal.start) + inline(text.slice(literal.start, literal.end), literal),
  );
  return (pieces.join('') + between(literals.at(-1)?.end)).replace(IMAGE_OR_DEFINITION, '$&\\');
}

function fenced(block: string, { kind }: Literal): string {
  let lines = block.split('\n');
  let [margin, language] = [/^(?: {4}|\t)/, ''];
  if (kind === 'fenced') {
    const [, before = '', fence = '', named = ''] = /^(.*?)(`{3,}|~{3,})\s*([\w+#-]*)/.exec(lines[0] ?? '') ?? [];
    lines = lines.slice(1, lines.length > 1 && closesFence(lines.at(-1) ?? '', fence) ? -1 : undefined);
    [margin, language] = [new RegExp(`^[ \\t${before.includes('>') ? '>' : ''}]{0,${before.length}}`), named];
  }
  const code = lines.map((line) => line.replace(margin, '')).join('\n');
  const fence = '`'.repeat((code.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2) + 1);
  return `${fence}${language}\n${code}\n${fence}`;
}

/** Each code block and each stretch between two is a quotation of its own, whose end closes whatever was left open. */
export function quoteMarkdown(markdown: string): string {
  const text = tidy(markdown);
  const blocks = findLiterals(text).filter(isCodeBlock);
  const between = (start = 0, end?: number): string => prose(text.slice(start, end).trim());
  const parts = blocks.flatMap((block, index) => [
    between(blocks[index - 1]?.end, block.start),
    fenced(text.slice(block.start, block.end), block),
  ]);
  return [...parts, between(blocks.at(-1)?.end)].filter(Boolean).map(quoted).join('\n\n');
}
