import type { JsonFlag } from '../flags.ts';
import { print, printJson } from '../terminal.ts';
import { withWorkspace } from '../with-core.ts';

export function show(path: string, { json }: JsonFlag): Promise<void> {
  return withWorkspace(async ({ library }) => {
    const pages = library.pages(path);
    if (json) printJson({ pages });
    else print(pages.map(({ page, text }) => (pages.length > 1 ? `── Page ${page} ──\n${text}` : text)).join('\n\n'));
  });
}
