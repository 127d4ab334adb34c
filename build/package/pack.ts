// `npm run package`: the installers of this system and architecture.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { build, Platform } from 'electron-builder';
import { shellScript } from '../../electron/command.ts';
import { ensureAddon } from '../addon.ts';
import { ensureBundles } from '../bundles.ts';
import { root } from '../run.js';
import type { Report } from '../tools.ts';
import { configuration, LINUX_EXECUTABLE, repositoryOf } from './config.ts';
import { drawIcons } from './icons.ts';
import { stageApp } from './stage.ts';

const DEBIAN_FOLDER = '/opt/Carrel';

export async function runPackage(args: string[], report: Report): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { out: { type: 'string' }, electron: { type: 'string' } },
  });
  const fromUser = (path: string): string => resolve(process.env.INIT_CWD ?? '.', path);
  const repository = repositoryOf(process.env);
  if (!repository) report('GITHUB_REPOSITORY is not set, so the app gets no updates and Linux no deb.');
  // A workflow passes a missing secret as an empty variable, which electron-builder takes for a file's name.
  for (const [name, value] of Object.entries(process.env)) if (value === '') delete process.env[name];

  await ensureAddon();
  await ensureBundles(report);
  mkdirSync(join(root, '.cache'), { recursive: true });
  const stage = mkdtempSync(join(root, '.cache', 'stage-'));
  try {
    report('Staging the app…');
    await stageApp(join(stage, 'app'), repository?.url);
    await drawIcons(join(stage, 'icons'));
    const debian = { app: `${DEBIAN_FOLDER}/${LINUX_EXECUTABLE}`, root: `${DEBIAN_FOLDER}/resources/app` };
    writeFileSync(join(stage, 'carrel'), shellScript(debian), { mode: 0o755 });
    const config = configuration(stage, values.out ? fromUser(values.out) : join(root, 'release'), process.env);
    const electronDist = values.electron && fromUser(values.electron);
    await build({
      projectDir: join(stage, 'app'),
      config: { ...config, electronDist },
      targets: Platform.current().createTarget(positionals),
      publish: 'never',
    });
  } finally {
    rmSync(stage, { recursive: true, force: true });
  }
}
