import { prepareSearch } from '../install.ts';
import { type QuestionFlags, readQuestions, runBatch } from '../questions.ts';
import { type ScopeFlags, scopeOf } from '../scope.ts';
import { inLine, notice, oneLine, print, printJson } from '../terminal.ts';
import { withWorkspace } from '../with-core.ts';

export async function search(words: string[], flags: QuestionFlags & ScopeFlags & { count: number }): Promise<void> {
  const queries = await readQuestions(words, flags);
  await withWorkspace(async (context) => {
    const { signal } = context;
    const scope = scopeOf(context.library, flags);
    await prepareSearch(context);
    const find = async (query: string) => {
      const hits = await context.search.query(query, { count: flags.count, scope, signal });
      return { hits: hits.map(({ file, page, text, score, start, end }) => ({ file, page, text, score, start, end })) };
    };
    if (flags.questions !== undefined) return runBatch(queries, signal, find);

    const { hits } = await find(queries[0] ?? '');
    if (flags.json) printJson({ hits });
    else if (hits.length === 0) notice('Nothing was found.');
    else
      print(
        hits
          .map(({ file, page, text }, rank) => `${rank + 1}. ${inLine(file)}, page ${page}\n   ${oneLine(text)}`)
          .join('\n\n'),
      );
  });
}
