import { existsSync, globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from './run.js';

const anchorsOf = (path) =>
  Array.from(readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm), ([, title]) =>
    title
      .replace(/\]\(.*?\)/g, '')
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link and every source path in the docs leads somewhere', () => {
  const broken = globSync(['*.md', 'docs/**/*.md'], { cwd: root }).flatMap((page) => {
    const text = readFileSync(join(root, page), 'utf8');
    const links = Array.from(text.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)).filter(([, file, anchor]) => {
      const path = file ? join(root, dirname(page), file) : join(root, page);
      return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
    });
    const paths = Array.from(text.matchAll(/`((?:core|cli|renderer|electron|build|bench|e2e)\/[\w./-]*)`/g));
    return [...links, ...paths.filter(([, path]) => !existsSync(join(root, path)))].map(
      ([found]) => `${page}: ${found}`,
    );
  });
  expect(broken).toEqual([]);
});
