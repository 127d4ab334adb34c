// The npm package, installed outside the checkout by the Node and the npm that started the tests.
import { globSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { root } from '../run.js';
import { execute, makeFolder, tryCarrel } from './user.ts';

const { npm_execpath: npmScript = '', npm_node_execpath: node = process.execPath } = process.env;
const folder = makeFolder();
afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));

/** As from a terminal: without the running script's variables and the checkout's programs. */
async function npm(cwd: string, ...args: string[]): Promise<string> {
  const inherited = /^(path|node_env|init_cwd|npm_(package|lifecycle)_.*|npm_config_(local_)?prefix)$/i;
  const path = (process.env.PATH ?? '').split(delimiter).filter((each) => !each.includes('node_modules'));
  const kept = Object.entries(process.env).filter(([name]) => !inherited.test(name));
  const env = { ...Object.fromEntries(kept), PATH: [dirname(node), ...path].join(delimiter) };
  return (await execute(node, [npmScript, ...args, '--no-audit', '--no-fund'], { cwd, env, maxBuffer: 2 ** 26 }))
    .stdout;
}

async function install(name: string, source: string, ...flags: string[]): Promise<{ place: string; carrel: string }> {
  const place = join(folder, name);
  mkdirSync(place);
  onTestFinished(() => rmSync(place, { recursive: true, force: true, maxRetries: 5 }));
  await npm(place, 'install', source, '--prefix', place, ...flags);
  const [carrel = 'missing'] = globSync('{,lib/}node_modules/carrel', { cwd: place });
  return { place, carrel: join(place, carrel) };
}

describe.skipIf(!npmScript)('the npm package', () => {
  test("npm pack's file works when installed globally with install scripts off", async () => {
    const [{ filename, files }] = JSON.parse(await npm(root, 'pack', '--json', '--pack-destination', folder));
    const paths: string[] = files.map(({ path }: { path: string }) => path);
    expect(paths.filter((path) => /\.test\.|testing|\.(ts|gguf|safetensors)$/.test(path))).toEqual([]);

    const { place, carrel } = await install('global', join(folder, filename), '--global', '--ignore-scripts');
    const command = join(carrel, 'cli', 'carrel.js');
    await tryCarrel([node, command], place);

    writeFileSync(join(carrel, 'dist', 'system.txt'), 'aix-ppc64');
    await expect(execute(node, [command, 'doctor'])).rejects.toThrow('packed for aix-ppc64');
    rmSync(join(carrel, 'dist'), { recursive: true });
    await expect(execute(node, [command, 'doctor'])).rejects.toThrow('without --ignore-scripts');
  });

  test('the last commit works when installed in a project from a Git URL', async () => {
    const { place, carrel } = await install('project', `git+${pathToFileURL(root)}`);
    await tryCarrel([node, join(carrel, 'cli', 'carrel.js')], place);
  });

  test('a global install from Git, which npm cannot do, names the way that works', async () => {
    await expect(install('refused', `git+${pathToFileURL(root)}`, '--global')).rejects.toThrow(
      'Run npm pack git+file:',
    );
  });
});
