import { appendFileSync, globSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../base/paths.ts';
import { temporaryFolder } from '../store/testing.ts';
import { Network } from './network.ts';

const url = new URL('http://me:secret@127.0.0.1:9/model.gguf?signature=secret');

test('the list and the switch hold for every process, and keep no credentials', () => {
  const home = temporaryFolder();
  const [app, command] = [new Network(home), new Network(home)];
  command.admit('model', url);
  app.setOffline(true);
  expect(() => command.admit('update', url)).toThrow('offline');
  expect(app.state()).toMatchObject({
    offline: true,
    requests: [
      { purpose: 'update', blocked: true },
      { purpose: 'model', blocked: false, method: 'GET', address: 'http://127.0.0.1:9/model.gguf' },
    ],
  });
  expect(readFileSync(join(home, 'network.jsonl'), 'utf8')).not.toContain('secret');
  app.clear();
  expect(command.state()).toEqual({ offline: true, requests: [] });
});

test('a line that was cut short hides no later request', () => {
  const home = temporaryFolder();
  appendFileSync(join(home, 'network.jsonl'), '{"time":17');
  const network = new Network(home);
  network.admit('model', url);
  expect(network.state().requests).toMatchObject([{ purpose: 'model' }]);
});

test('a request that cannot be listed is not made', () => {
  const home = temporaryFolder();
  mkdirSync(join(home, 'network.jsonl'));
  expect(() => new Network(home).admit('model', url)).toThrow('could not list the request');
});

test('no source outside the gate holds an HTTP client', () => {
  const client = /^import (?!type).*'undici'|(?<![.\w#])fetch\(|\bhttps?\.(get|request)\(/m;
  const sources = globSync('{core,cli,electron}/**/*.ts', { cwd: packageRoot }).filter((path) => !/test/.test(path));
  const clients = sources.filter((path) => client.test(readFileSync(join(packageRoot, path), 'utf8')));
  expect(clients).toEqual([join('core', 'network', 'link.ts')]);
});
