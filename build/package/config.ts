// electron-builder's settings. Who publishes, and where, comes from the environment of a GitHub workflow.
import { join } from 'node:path';
import electron from 'electron/package.json' with { type: 'json' };
import type { Configuration } from 'electron-builder';

export interface Repository {
  owner: string;
  repo: string;
  url: string;
}

export const LINUX_EXECUTABLE = 'carrel-desktop';

export function repositoryOf({ GITHUB_REPOSITORY }: NodeJS.ProcessEnv): Repository | undefined {
  if (!GITHUB_REPOSITORY) return undefined;
  const [, owner, repo] = /^([\w-]+)\/([\w.-]+)$/.exec(GITHUB_REPOSITORY) ?? [];
  if (!owner || !repo) throw new Error(`GITHUB_REPOSITORY is ${GITHUB_REPOSITORY}, and not OWNER/NAME.`);
  return { owner, repo, url: `https://github.com/${owner}/${repo}` };
}

/** `stage` holds `app/`, `icons/` and the Debian package's `carrel` script. */
export function configuration(stage: string, output: string, env: NodeJS.ProcessEnv): Configuration {
  const repository = repositoryOf(env);
  const feed = repository && ({ provider: 'github', owner: repository.owner, repo: repository.repo } as const);
  const entitlements = join(import.meta.dirname, 'entitlements.plist');
  const icon = (name: string): string => join(stage, 'icons', name);
  return {
    appId: repository ? `io.github.${repository.owner.toLowerCase()}.carrel` : 'local.carrel',
    electronVersion: electron.version,
    electronLanguages: ['en-US'],
    // biome-ignore lint/suspicious/noTemplateCurlyInString: electron-builder fills these in
    artifactName: 'Carrel-${version}-${os}-${arch}.${ext}',
    directories: { output, buildResources: icon('') },
    publish: feed ?? null,
    // The core runs on plain Node, which cannot read an archive.
    asar: false,
    // False says that the packages are staged already. All native ones use Node-API, so none needs rebuilding.
    beforeBuild: async () => false,
    files: ['**/*', { from: 'node_modules', to: 'node_modules' }],
    electronFuses: {
      runAsNode: false,
      enableNodeOptionsEnvironmentVariable: false,
      grantFileProtocolExtraPrivileges: false,
      // Playwright drives the packaged app through this.
      enableNodeCliInspectArguments: true,
    },
    mac: {
      target: ['dmg', 'zip'],
      icon: icon('mac.png'),
      category: 'public.app-category.productivity',
      minimumSystemVersion: '14.0',
      // Apple silicon runs nothing unsigned, so without a certificate the signature is ad hoc.
      identity: env.CSC_LINK || env.CSC_NAME ? undefined : '-',
      hardenedRuntime: true,
      entitlements,
      entitlementsInherit: entitlements,
      // Signing looks for binary files, and would give each of these a signature of its own.
      signIgnore: ['\\.(bcmap|gz|icc|pdf|pfb|png|ttf|wasm|woff2?)$'],
      notarize: Boolean(env.CSC_LINK || env.CSC_NAME),
      // Each architecture is built on its own machine, and they would overwrite each other's latest-mac.yml.
      publish: feed ? { ...feed, channel: `latest-${process.arch}` } : null,
    },
    win: { target: 'nsis', icon: icon('windows.png') },
    nsis: { oneClick: true, perMachine: false, deleteAppDataOnUninstall: false },
    linux: {
      // A Debian package must name a home page and a maintainer.
      target: repository ? ['AppImage', 'deb'] : ['AppImage'],
      maintainer: repository && `${repository.owner} <${repository.url}>`,
      icon: icon('linux'),
      category: 'Office',
      executableName: LINUX_EXECUTABLE,
      syncDesktopName: true,
    },
    // An update would rename a file that has a version in its name, and the installed command would lose it.
    // biome-ignore lint/suspicious/noTemplateCurlyInString: as above
    appImage: { artifactName: 'Carrel-${os}-${arch}.${ext}' },
    deb: { fpm: [`${join(stage, 'carrel')}=/usr/bin/carrel`] },
  };
}
