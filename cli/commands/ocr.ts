import type { JsonFlag } from '../flags.ts';
import { printJson, printTable } from '../terminal.ts';
import { withRuntime } from '../with-core.ts';

export function ocr(action: 'list' | 'add' | 'remove', codes: string[], { json }: JsonFlag): Promise<void> {
  return withRuntime(async ({ ocr, signal }) => {
    for (const code of codes) await (action === 'add' ? ocr.add(code, signal) : ocr.remove(code));
    const languages = ocr.list();
    const rows = languages
      .filter(({ installed }) => installed || action === 'list')
      .map(({ code, name, installed }) => [code, name, installed ? 'installed' : '']);
    if (json) printJson({ languages });
    else printTable([['CODE', 'LANGUAGE', 'STATE'], ...rows]);
  });
}
