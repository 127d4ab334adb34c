import { validateConfiguration } from 'app-builder-lib/out/util/config/config.js';
import { expect, test } from 'vitest';
import { root } from '../run.js';
import { configuration } from './config.ts';
import { isShipped, productionPackages } from './dependencies.ts';

const published = { GITHUB_REPOSITORY: 'Owner/name', CSC_LINK: 'certificate' };

test.for([{}, published])("the settings of all three systems pass electron-builder's schema: %j", async (env) => {
  await expect(
    validateConfiguration(configuration('stage', 'out', env), { isEnabled: false }),
  ).resolves.toBeUndefined();
});

test('the publisher and the signature come from the environment alone', () => {
  expect(configuration('stage', 'out', {})).toMatchObject({ publish: null, mac: { identity: '-', notarize: false } });
  expect(configuration('stage', 'out', published)).toMatchObject({
    publish: { provider: 'github', owner: 'Owner', repo: 'name' },
    mac: { identity: undefined, notarize: true },
    linux: { target: ['AppImage', 'deb'] },
  });
  expect(() => configuration('stage', 'out', { GITHUB_REPOSITORY: 'name' })).toThrow('OWNER/NAME');
});

test('an app gets what its dependencies need, and no tools', () => {
  const names = productionPackages(root).map((folder) => folder.replace('node_modules/', ''));
  expect(names).toEqual(expect.arrayContaining(['better-sqlite3', 'tesseract.js-core', 'builder-util-runtime']));
  expect(names.filter((name) => /^(typescript|electron|vite|node-(bin|linux|darwin|win)-.*)$/.test(name))).toEqual([]);
});

test.for([
  ['darwin', 'arm64', ['mac-arm64-metal'], ['mac-x64']],
  ['darwin', 'x64', ['mac-x64'], ['mac-arm64-metal']],
  ['win32', 'x64', ['win-x64', 'win-x64-cuda', 'win-x64-cuda-ext', 'win-x64-vulkan'], ['win-arm64']],
  ['linux', 'arm64', ['linux-arm64'], ['linux-armv7l']],
])('%s %s ships only its own builds', ([platform, arch, own, others]) => {
  const ships = (path) => isShipped(path, { platform, arch });
  expect([...own, ...others].filter((name) => ships(`@node-llama-cpp/${name}/bins/llama-addon.node`))).toEqual(own);
  const prebuilds = ['darwin-arm64', 'darwin-x64', 'linux-arm64', 'linuxmusl-arm64', 'win32-arm64', 'win32-x64'];
  expect(prebuilds.filter((name) => ships(`better-sqlite3/prebuilds/${name}.node`))).toEqual([`${platform}-${arch}`]);
});
