import { importGraphs } from '../../core/answer/gather/concepts/graphs.ts';
import type { JsonFlag } from '../flags.ts';
import { readText } from '../questions.ts';
import { print, printJson } from '../terminal.ts';
import { withWorkspace } from '../with-core.ts';

export async function graphs(path: string, { json }: JsonFlag): Promise<void> {
  const penman = await readText(path);
  await withWorkspace(async ({ store }) => {
    const result = await importGraphs(store.db, penman);
    if (json) printJson(result);
    else print(`${result.matched} of ${result.graphs} graphs matched a sentence of your documents.`);
  });
}
