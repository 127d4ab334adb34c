// npm run bench -- SUITE [--json] [the suite's own options]
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { toFailure } from '../core/base/errors.ts';
import { testModelsFolder } from '../core/models/testing.ts';
import { formatTable, type Result } from './report.ts';

const suites = readdirSync(join(import.meta.dirname, 'suites'))
  .filter((name) => !name.includes('.test.'))
  .map((name) => name.replace(/\.ts$/, ''));
const [suite = '', ...args] = process.argv.slice(2).filter((arg) => arg !== '--json');

// Suites that load models in this process keep their measurements beside the test models.
process.env.CARREL_MODELS ||= testModelsFolder;

try {
  if (!suites.includes(suite)) throw new Error(`Name a suite: ${suites.join(', ')}.`);
  const { default: run }: { default: (args: string[]) => Promise<Result> } = await import(`./suites/${suite}.ts`);
  const result = await run(args);
  console.log(process.argv.includes('--json') ? JSON.stringify(result) : formatTable(result.rows));
} catch (error) {
  console.error(toFailure(error).message);
  process.exitCode = 1;
}
