import { join } from 'node:path';
import { defineConfig } from 'vite';

// A sandboxed preload is one CommonJS file that can require little more than `electron`.
export default defineConfig({
  publicDir: false,
  build: {
    outDir: join(import.meta.dirname, '..', 'dist', 'electron'),
    emptyOutDir: false,
    minify: false,
    lib: {
      entry: join(import.meta.dirname, '..', 'electron', 'preload.ts'),
      formats: ['cjs'],
      fileName: () => 'preload.cjs',
    },
    rolldownOptions: { external: ['electron'] },
  },
});
