// The packed app: the one that CARREL_APP names or, on Linux, one packed here around a stand-in for Electron.
import { createHash } from 'node:crypto';
import { appendFileSync, cpSync, globSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { shellScript } from '../../electron/command.ts';
import { SHIPPED_NODE } from '../../electron/node.ts';
import { root } from '../run.js';
import { LINUX_EXECUTABLE } from './config.ts';
import { execute, makeFolder, surroundings, tryCarrel } from './user.ts';

const isMac = process.platform === 'darwin';
const NATIVE = '**/*.{node,so,dylib,dll}';
/** Electron's binary holds its fuses after this text, a version and a count. */
const FUSES = 'dL7pKGdnNz796PbbjQWNKmHXBZaB9tsX';

const folder = makeFolder();
const moved = join(folder, isMac ? 'Carrel.app' : 'Mes programmes');
const app = join(moved, isMac ? 'Contents/Resources' : 'resources', 'app');
let executable: string;
let before: string;

function checkoutsLibraries(): string {
  const hash = createHash('sha256');
  for (const file of globSync([`node_modules/${NATIVE}`, `native/build/${NATIVE}`], { cwd: root }).sort()) {
    hash.update(file).update(readFileSync(join(root, file)));
  }
  return hash.digest('hex');
}

async function packStandIn(): Promise<string> {
  if (process.platform !== 'linux') throw new Error('Run npm run package, and give its executable in CARREL_APP.');
  const electron = join(folder, 'electron');
  for (const name of ['resources', 'locales']) mkdirSync(join(electron, name), { recursive: true });
  writeFileSync(join(electron, 'locales', 'en-US.pak'), '');
  cpSync(process.execPath, join(electron, 'electron'));
  appendFileSync(join(electron, 'electron'), `${FUSES}\x01\x08${'1'.repeat(8)}`);
  const args = ['package', 'dir', '--electron', electron, '--out', join(folder, 'release')];
  await execute(process.execPath, [join(root, 'build', 'bootstrap.js'), ...args]);
  const [unpacked = ''] = globSync('release/*-unpacked', { cwd: folder });
  return join(folder, unpacked, LINUX_EXECUTABLE);
}

beforeAll(async () => {
  before = checkoutsLibraries();
  const packed = process.env.CARREL_APP || (await packStandIn());
  const bundle = isMac ? join(packed, '..', '..', '..') : dirname(packed);
  cpSync(bundle, moved, { recursive: true, verbatimSymlinks: true });
  rmSync(join(folder, 'release'), { recursive: true, force: true });
  executable = join(moved, relative(bundle, packed));
});
afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));

/** The system and architecture that a library's header names. */
function systemOf(file: string): string {
  const bytes = readFileSync(file);
  const arch = (code: number, x64: number, arm64: number) => ({ [x64]: 'x64', [arm64]: 'arm64' })[code];
  if (bytes.toString('latin1', 1, 4) === 'ELF') return `linux-${arch(bytes.readUInt16LE(18), 62, 183)}`;
  if (bytes.toString('latin1', 0, 2) !== 'MZ') return `darwin-${arch(bytes.readUInt16LE(4), 7, 12)}`;
  return `win32-${arch(bytes.readUInt16LE(bytes.readUInt32LE(60) + 4), 0x8664, 0xaa64)}`;
}

test("every native library is this system's, and nothing needless is there", () => {
  const libraries = globSync(NATIVE, { cwd: app });
  expect(libraries.map((file) => basename(file))).toEqual(expect.arrayContaining(['carrel.node', 'llama-addon.node']));
  const here = `${process.platform}-${process.arch}`;
  expect(libraries.filter((file) => systemOf(join(app, file)) !== here || file.includes('musl'))).toEqual([]);
  const needless = [
    '**/*.{ts,map,gguf,bundle}',
    'dist/**/*{.test,testing}*',
    'node_modules/{electron,typescript,react,node-linux-*,node-*darwin-*,node-win-*}',
  ];
  expect(globSync(needless, { cwd: app })).toEqual([]);
});

test.skipIf(isMac)('Electron cannot be made to run as Node', () => {
  const binary = readFileSync(executable);
  expect(String.fromCharCode(binary.readUInt8(binary.indexOf(FUSES) + FUSES.length + 2))).toBe('0');
});

test('its command imports, reads a scan, answers and serves', async () => {
  if (process.platform === 'win32') return tryCarrel([join(app, SHIPPED_NODE), join(app, 'dist/cli/main.js')], folder);
  const command = join(folder, 'carrel');
  writeFileSync(command, shellScript({ app: executable, root: app }), { mode: 0o755 });
  await tryCarrel([command], folder);
});

test('its shell starts its core on its own Node', async () => {
  const script = `
    const { CoreHost } = await import(${JSON.stringify(pathToFileURL(join(app, 'dist/electron/core-host.js')))});
    const core = new CoreHost();
    console.log(JSON.stringify(await core.request('library.addSamples', {})));
    await core.close();`;
  const options = surroundings(join(folder, 'shell'));
  const { stdout } = await execute(process.execPath, ['--input-type=module', '-e', script], options);
  expect(JSON.parse(stdout).value).toMatchObject([{ status: 'added' }, { status: 'added' }, { status: 'added' }]);
});

test('every package that its own code imports can be loaded', async () => {
  const sources = globSync('dist/{core,cli,electron}/**/*.js', { cwd: app });
  const text = sources.map((file) => readFileSync(join(app, file), 'utf8')).join('\n');
  const imported = text.matchAll(/(?:^(?:import|export) [^;]*? from |\bimport\()'(?!node:|electron')([@\w][^']*)'/gm);
  const names = [...new Set(imported.map(([, name]) => name))];
  expect(names).toContain('electron-updater');
  const script = `for (const name of ${JSON.stringify(names)}) await import(name);`;
  await execute(join(app, SHIPPED_NODE), ['--input-type=module', '-e', script], { cwd: app });
});

test.skipIf(process.env.CARREL_APP)("packaging leaves the checkout's native libraries as they were", () => {
  expect(checkoutsLibraries()).toBe(before);
});
