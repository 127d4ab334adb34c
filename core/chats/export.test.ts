import fc from 'fast-check';
import Markdown from 'react-markdown';
import remarkGfm from 'remark-gfm';
import remarkMath from 'remark-math';
import { expect, test } from 'vitest';
import { temporaryStore } from '../store/testing.ts';
import { ChatStore } from './chat-store.ts';
import { exportChat, safeFileName } from './export.ts';
import { plainLine, quoteMarkdown } from './inert-markdown.ts';
import { addTurn } from './testing.ts';

const CITATION = {
  number: 1,
  file: '/books/mill.pdf',
  name: 'mill.pdf',
  page: 2,
  quote: 'It is *oak*.',
  start: 0,
  end: 9,
};

function parse(markdown, plugins = [remarkGfm, remarkMath]) {
  const trees = [];
  Markdown({ children: markdown, remarkPlugins: [...plugins, () => (tree) => void trees.push(tree)] });
  return trees[0];
}
const nodesOf = (node) => [node, ...(node.children ?? []).flatMap(nodesOf)];

test('Markdown holds the shown path and JSON every branch, both with their citations', async () => {
  const { db } = await temporaryStore();
  const store = new ChatStore(db);
  const { lastInsertRowid: documentId } = db
    .prepare(
      "INSERT INTO documents (path, origin, name, format, status, added_at) VALUES ('m', 'upload', 'm', 'pdf', 'ready', 1)",
    )
    .run();
  const preset = { name: 'Mine', system: 'Be brief.', sampling: {} };
  const first = addTurn(store, undefined, 'Which wood?', { text: 'Elm.' }, { preset });
  const answer = {
    text: '**Oak** [1]',
    reasoning: 'Hm.',
    citations: [{ ...CITATION, documentId }],
    model: { name: 'M' },
  };
  const second = addTurn(store, first.chatId, 'Which wood?', answer, { replaces: first.id });
  store.rate(second.id, 'up');

  expect(exportChat(store, first.chatId, 'markdown')).toEqual({
    fileName: 'Which wood.md',
    text: `${[
      '# Which wood?',
      '## System prompt\n\n> Be brief.',
      '## Question\n\n> Which wood?',
      '## Reasoning\n\n> Hm.',
      '## Answer\n\n> **Oak** [1]',
      '### Sources\n\n- \\[1\\] mill.pdf, page 2: “It is \\*oak\\*.”',
      'Notes: Written by M. Rated as a good answer.',
    ].join('\n\n')}\n`,
  });
  expect(JSON.parse(exportChat(store, first.chatId, 'json').text)).toMatchObject({
    preset,
    shown: [second.id],
    turns: [
      { parentId: null, answer: 'Elm.' },
      { rating: 'up', reasoning: 'Hm.', citations: [{ file: '/books/mill.pdf', page: 2, quote: 'It is *oak*.' }] },
    ],
  });
});

test('code, maths and tables come through', () => {
  const code = 'if (a < b) {\n\n  show("<img src=x> ![a](b) ```");\n}';
  const listed = `1. Run:\n   \`\`\`\`js\n${code.replace(/^(?=.)/gm, '   ')}\n   \`\`\`\``;
  const nodes = nodesOf(parse(quoteMarkdown(`${listed}\n\nSo $a<b$, \`c[0]\`.\n\n| A |\n|---|\n| 1 |\n\n    <p>`)));
  const of = (type) => nodes.filter((node) => node.type === type);
  expect(of('code')).toMatchObject([{ lang: 'js', value: code }, { value: '<p>' }]);
  expect([...of('inlineMath'), ...of('inlineCode')].map(({ value }) => value)).toEqual(['a< b', 'c[0]']);
  expect(of('tableRow')).toHaveLength(2);
  expect(quoteMarkdown('Use `<b>` or <i>.')).toBe('> Use <code>&lt;b&gt;</code> or &lt;i>.');
});

test('no text adds to the structure, holds HTML, shows an image or defines a link', () => {
  const pieces =
    String.raw`<img src=//x> <!-- ![a](//x) ! [ ] [1]: : ( ) \ \[ \] $ $$ | --- ## ~~~ > - 1. a http://x`.split(' ');
  const unit = fc.constantFrom(...pieces, '<img src=//x>', '`', '```', ' ', '    ', '\t', '\n', '\n\n', '\r', '\u2028');
  const property = fc.property(fc.string({ unit, maxLength: 30, size: 'max' }), fc.boolean(), (text, extended) => {
    const root = parse(`# A ${plainLine(text)}\n\n${quoteMarkdown(text)}\n\n## B`, extended ? undefined : []);
    expect(root.children.map(({ type }) => type).join(' ')).toMatch(/^heading (blockquote )*heading$/);
    const active = nodesOf(root).filter(
      ({ type, value }) => /^image|efinition$/.test(type) || (type === 'html' && !/^<\/?code>$/.test(value)),
    );
    expect(active).toEqual([]);
  });
  fc.assert(property, {
    seed: 1,
    numRuns: 500,
    examples: [[String.raw`[a \[ \\]: //x`, true]],
  });
});

test.each(['\\[', '\\(', '`', '$a ', '$$`a`\n~~~\n~~~\n'])('the longest question made of %j is exported', (unit) => {
  const question = `${unit.repeat(499_990 / unit.length)} \` end`;
  expect(quoteMarkdown(question)).toMatch(/^> .* end$/s);
});

test.each([
  ['../../etc/passwd', 'etc passwd.md'],
  ['C:\\a<b>|"?*\n\u202edm.exe', 'C a b dm.exe.md'],
  ['nul', 'nul_.md'],
  ['COM1.txt', 'COM1_.txt.md'],
  [' ... ', 'Chat.md'],
  ['😀'.repeat(200), `${'😀'.repeat(60)}.md`],
])('the title %j is saved as %j', (title, name) => {
  expect(safeFileName(title, 'md')).toBe(name);
});
