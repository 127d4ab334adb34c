// The stages of `npm test`.
import { join, resolve } from 'node:path';
import { toFailure } from '../core/base/errors.ts';
import { ensureAddon } from './addon.ts';
import { ensureBrowser } from './browser.ts';
import { ensureBundles } from './bundles.ts';
import { root, run } from './run.js';
import { type Report, runTool } from './tools.ts';

const testModelsFolder = resolve(process.env.CARREL_MODELS || join(root, '.cache', 'models'));

export async function runChecks(chosen: string[], report: Report): Promise<void> {
  const env = { CARREL_MODELS: testModelsFolder };
  const options = { show: 'all', env } as const;
  const stages: Record<string, () => Promise<void>> = {
    async lint() {
      await runTool('Lint', 'biome', ['check', '--error-on-warnings', '.'], options);
      (await import('./import-rules.ts')).checkImports(root);
    },
    async types() {
      await runTool('The type check', 'tsc', ['-p', '.'], options);
      await runTool("The interface's type check", 'tsc', ['-p', 'renderer'], options);
    },
    unit: () => runTool('Unit testing', 'vitest', ['run'], options),
    async e2e() {
      const browser = process.env.CARREL_APP ? undefined : await ensureBrowser(report);
      await runTool('End-to-end testing', 'playwright', ['test'], {
        ...options,
        env: { ...env, CARREL_BROWSER: browser },
      });
    },
    package: () => runTool('Testing the packages', 'vitest', ['run', '-c', 'build/package/vitest.config.ts'], options),
  };
  const names = Object.keys(stages);
  const unknown = chosen.find((name) => !names.includes(name));
  if (unknown) throw new Error(`There is no stage named ${unknown}. The stages are ${names.join(', ')}.`);
  const selected = Object.entries(stages).filter(([name]) =>
    chosen.length > 0 ? chosen.includes(name) : name !== 'package',
  );

  if (selected.some(([name]) => name !== 'lint' && name !== 'types')) {
    await ensureAddon();
    await ensureBundles(report);
    await run('Getting the test models', process.execPath, ['build/test-models.ts'], { show: 'progress', env });
  }

  // Every stage runs, so that one run shows all that is wrong.
  const failures: string[] = [];
  for (const [name, stage] of selected) {
    report(`\n== ${name}`);
    await stage().catch((error) => failures.push(toFailure(error).message));
  }
  if (failures.length > 0) throw new Error(`\n${failures.join('\n')}`);
}
