import { readdirSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import react from '@vitejs/plugin-react';
import { defaultClientConditions, defineConfig, type Plugin } from 'vite';

/** pdf.js fetches these by name while it draws, so they are copied rather than bundled. */
function pdfAssets(): Plugin {
  const source = dirname(fileURLToPath(import.meta.resolve('pdfjs-dist/package.json')));
  return {
    name: 'pdf-assets',
    async writeBundle({ dir = '' }) {
      await cp(join(source, 'legacy/build/pdf.worker.min.mjs'), join(dir, 'pdfjs/worker.js'));
      for (const folder of ['cmaps', 'iccs', 'standard_fonts', 'wasm']) {
        // QuickJS would run a PDF's own scripts, which Carrel never does.
        const filter = (path: string) => !/quickjs[^/\\]*$/i.test(path);
        await cp(join(source, folder), join(dir, 'pdfjs', folder), { recursive: true, filter });
      }
    },
  };
}

/** KaTeX offers each font in three formats, and every browser that Carrel runs in takes the first. */
function onlyWoff2(): Plugin {
  return {
    name: 'only-woff2',
    enforce: 'pre',
    transform: (code, id) =>
      id.endsWith('katex.min.css') ? code.replace(/,url\([^)]+\) format\("(?:woff|truetype)"\)/g, '') : null,
  };
}

const samples = readdirSync(join(import.meta.dirname, '../resources/samples')).filter((name) =>
  /^[^.].*(?<!\.json)$/.test(name),
);

export default defineConfig({
  root: import.meta.dirname,
  base: './',
  plugins: [react(), pdfAssets(), onlyWoff2()],
  // The Markdown parser's build for browsers decodes entities with the DOM, which its worker lacks.
  resolve: { conditions: ['worker', ...defaultClientConditions] },
  worker: { format: 'es' },
  define: { SAMPLE_NAMES: JSON.stringify(samples) },
  build: {
    outDir: '../dist/renderer',
    emptyOutDir: true,
    target: ['chrome125', 'firefox128', 'safari18'],
    // The content policy allows no fonts from data: addresses.
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 700,
    reportCompressedSize: false,
  },
});
