import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { append } from '../../text/drafted-text.ts';
import { labelSources, MarkerFilter } from '../write/markers.ts';
import { quotePassages } from '../write/quote.ts';
import { plainText, withCitations } from './citations.ts';

const MILL = 'Harrow Mill stands on the Lune. It was founded in 1821 by Edith Marsh. The wheel is made of oak.';
const BRIDGE = 'Stone Bridge is 80 metres long. It was opened in 1821 after a flood.';
const PAGE = `😀 Preface. ${MILL}\n\n${BRIDGE}`;

function passage(text, page = PAGE) {
  const start = page.indexOf(text);
  return {
    documentId: 1,
    file: '/a.md',
    name: 'a.md',
    page: 3,
    start,
    end: start + text.length,
    text,
    chunkId: start,
    score: 1,
  };
}

function stream(pieces, sources) {
  const shown = { text: '', draftedRanges: [] };
  const filter = new MarkerFilter(
    sources.map(({ label }) => label),
    sources.map(({ text }) => text),
    (text, drafted) => append(shown, text, drafted),
  );
  for (const [text, drafted] of pieces) filter.push(text, drafted);
  filter.end();
  return shown;
}

const sources = labelSources([passage(MILL), passage(BRIDGE)], '');
const answer = (text, question = '', from = sources) => withCitations(stream([[text, false]], from), from, question);
const quotes = ({ citations }) => citations.map(({ quote }) => quote);

describe('a model that cites', () => {
  test('gets citations in order of appearance, which quote the supporting sentence at its offsets', () => {
    const cited = answer(
      'The bridge is 80 metres long [2]. The mill has an oak wheel. [1] Edith Marsh founded it [1].',
    );
    expect(cited.text).toBe(
      'The bridge is 80 metres long [1]. The mill has an oak wheel. [2] Edith Marsh founded it [3].',
    );
    expect(quotes(cited)).toEqual([
      'Stone Bridge is 80 metres long.',
      'The wheel is made of oak.',
      'It was founded in 1821 by Edith Marsh.',
    ]);
    for (const { start, end, quote } of cited.citations) expect(PAGE.slice(start, end)).toBe(quote);
  });

  test.each([
    ['Pigs fly [7].', 'Pigs fly.'],
    ['Both date from 1821 [1, 2, 9].', 'Both date from 1821 [1][2].'],
    ['Both date from 1821 [1-2].', 'Both date from 1821 [1][2].'],
    ['The wheel is oak [Passage 1].', 'The wheel is oak [1].'],
    ['Pigs fly [1', 'Pigs fly'],
    ['Pigs fly [sic] in [2020], from [0, 1].', 'Pigs fly [sic] in [2020], from [0, 1].'],
    ['Write `list[1]` or `list[7]`.', 'Write `list[1]` or `list[7]`.'],
  ])('"%s" shows as "%s"', (written, shown) => {
    expect(answer(written).text).toBe(shown);
  });

  test("does not turn a document's own bracketed numbers into citations", () => {
    const paper = 'Attention was proposed by Bahdanau [1] and extended by Luong [2].';
    const from = labelSources([passage(paper, paper)], '');
    const cited = answer(`It was proposed by Bahdanau [1] [${from[0].label}].`, '', from);
    expect(cited.citations.map(({ number }) => number)).toEqual([2]);
    expect(plainText(cited)).toBe('It was proposed by Bahdanau [1].');
    expect(plainText(quotePassages([passage(paper, paper)], 'attention'))).toBe(`“${paper}”`);
  });
});

describe('a model that does not cite', () => {
  test('is attributed to the sentence that also fits the question', () => {
    expect(quotes(answer('1821', 'When was the mill founded?'))).toEqual(['It was founded in 1821 by Edith Marsh.']);
    expect(quotes(answer('yes', 'Is the wheel made of oak?'))).toEqual(['The wheel is made of oak.']);
  });

  test('is attributed to a sentence that it copied, however low its passage ranks', () => {
    const texts = ['Ann rows.', 'Bob sails.', 'The club has boats.', 'Cy swims.', 'The club lends boats to members.'];
    const five = labelSources(
      texts.map((text) => passage(text, texts.join(' '))),
      '',
    );
    expect(quotes(answer(texts[4], 'Does the club have boats?', five))).toEqual([texts[4]]);
  });

  test('is attributed to the sentence with its number, and keeps that source when it adds words of its own', () => {
    const text =
      'Near Alder Peak a valley lies 4800 feet above the sea. Walkers like it. So do goats. The top reaches 6090 feet.';
    const from = labelSources([passage(text, text)], '');
    expect(quotes(answer('Alder Peak is 6090 feet above the sea.', 'How high is Alder Peak?', from))).toEqual([
      'The top reaches 6090 feet.',
    ]);
    expect(
      quotes(answer('It is oak, a timber long prized by shipwrights and joiners alike.', 'What is the wheel made of?')),
    ).toEqual(['The wheel is made of oak.']);
  });

  test("gets its markers before a list's next number", () => {
    expect(answer('1. Edith Marsh 2. Stone Bridge').text).toBe('1. Edith Marsh [1] 2. Stone Bridge [2]');
  });

  test('gets no citation for what no passage says', () => {
    expect(answer('Napoleon Bonaparte', 'Who founded the mill?').citations).toEqual([]);
  });
});

describe('Markdown', () => {
  test.each([
    '```js\n// The wheel is made of oak.\nif (list[1]) {\n\treturn [2, 9];\n}\n```',
    '~~~\nlist[1] [9]\n~~~',
    '````md\n```\nlist[1]\n```\n[9]\n````',
    '1. Run:\n   ```\n   list [9]\n   ```',
    'Run:\n\n    wheel = oak [1]\n\n    list[9]',
    '```\nlist[1',
    'Use ``a ` list[1]``.',
    '`The wheel is oak. Pigs [9]` fly.',
    'Add a[1], m[i][2], row_sums[9] and rowSums[1].',
    String.raw`So $\sqrt[3]{y} \in [1, 2]$ and \( list[1] \).`,
    '$$\nwheel = oak [1]\n$$\n\n\\[\n[1, 9]\n\\]',
    '## The wheel is made of oak\n\n**The wheel is made of oak:**\n\n- [ ] Pigs\n  - [x] Fly',
  ])('%j is left as it is, however it is streamed', (written) => {
    const streamed = stream(
      [...written].map((letter) => [letter, false]),
      sources,
    );
    expect(withCitations(streamed, sources, '')).toMatchObject({ text: written, citations: [] });
    expect(answer(written).text).toBe(written);
  });

  test.each([
    ['It is 80 m[2].', 'It is 80 m[1].'],
    ['It costs $5 [9] or $6 [2].', 'It costs $5 or $6 [1].'],
    ['- Pigs\n\n    The bridge is long [2].', '- Pigs\n\n    The bridge is long [1].'],
    ['```\nlist[1]\n```\nThe wheel is oak [1].', '```\nlist[1]\n```\nThe wheel is oak [2].'],
    ['1. The wheel is **oak.**\n2. Pigs fly.', '1. The wheel is **oak.** [1]\n2. Pigs fly.'],
    ['| Wheel | Oak |\n|---|---|\n| Bridge | 80 metres |', '| Wheel | Oak |\n|---|---|\n| Bridge | 80 metres [1] |'],
  ])('%j is cited as %j', (written, shown) => {
    expect(answer(written)).toMatchObject({ text: shown, citations: [{}] });
  });
});

describe('for any stream of text', () => {
  const parts = ['[', ']', '1', '2', '7', ', ', ' ', '. ', '\n', ' oak', ' Wheel', ' flood', '[1]', ' [2]', ' [9]'];
  const pieces = fc.array(fc.tuple(fc.constantFrom(...parts), fc.boolean()), { maxLength: 30 });
  const draftedLetters = ({ text, draftedRanges }) =>
    draftedRanges
      .map(([start, end]) => text.slice(start, end))
      .join('')
      .replace(/\P{L}/gu, '');

  test('every marker has its citation, and drafted words keep their marks', () => {
    const property = fc.property(pieces, (written) => {
      const cited = withCitations(stream(written, sources), sources, 'wheel');
      const shown = new Set([...cited.text.matchAll(/\[(\d{1,3})\]/g)].map(([, number]) => Number(number)));
      expect(shown).toEqual(new Set(cited.citations.map(({ number }) => number)));
      const drafted = written.filter(([, isDrafted]) => isDrafted).map(([text]) => text);
      expect(draftedLetters(cited)).toBe(drafted.join('').replace(/\P{L}/gu, ''));
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  test('the way in which it is cut into pieces does not matter', () => {
    const property = fc.property(pieces, (written) => {
      const whole = written.map(([text]) => text).join('');
      expect(stream(written, sources).text).toBe(stream([[whole, false]], sources).text);
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});
