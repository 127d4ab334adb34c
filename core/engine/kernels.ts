// The addon's kernels serve every model of a process, node-llama-cpp's too, so the engine and search both start here.
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { CarrelError, toFailure } from '../base/errors.ts';
import { packageRoot } from '../base/paths.ts';

export const addonPath = join(packageRoot, 'native', 'build', 'carrel.node');

/** An instruction set, or `none` for llama.cpp's own kernels. */
export type Kernels = 'avx2' | 'avx512' | 'neon' | 'none';

/**
 * Points the addon at the libraries that node-llama-cpp has loaded, and puts its kernels into them.
 * `threads` is for a process that runs models through the addon itself.
 */
export function bindAddon(threads?: number): Kernels {
  const addon: { bind(libraries: string[], kernels: string, threads?: number): Kernels } = createRequire(
    import.meta.url,
  )(addonPath);
  try {
    return addon.bind(loadedLibraries(), process.env.CARREL_KERNELS?.trim() ?? '', threads);
  } catch (cause) {
    throw new CarrelError((cause as { code?: string }).code ?? 'unexpected', toFailure(cause).message, { cause });
  }
}

/** Their file names differ by backend and version, so the process is asked what it has loaded. */
function loadedLibraries(): string[] {
  Object.assign(process.report, { excludeNetwork: true });
  const { sharedObjects } = process.report.getReport() as { sharedObjects: string[] };
  return sharedObjects.filter((path) => /^(lib)?(llama|ggml|ggml-base)\./.test(basename(path)));
}
