// Watches a program at the kernel's door, so that its children, its threads and native code are all seen.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';

export interface Trace {
  /** Standard output and standard error. */
  output: string;
  /** The arguments of each program that was started. */
  programs: string[];
  /** Each call that made a socket for the network, which looking up a name does too. */
  sockets: string[];
  /** All that was written to each file, even if the file was deleted afterwards. */
  written: Map<string, Buffer>;
}

const CALLS = 'execve,socket,write,writev,pwrite64,pwritev,pwritev2';
const FLAGS = ['--follow-forks', '--seccomp-bpf', '--decode-fds=path', '-xx', '-s', '16777216', `--trace=${CALLS}`];

export const canTrace = (): boolean => spawnSync('strace', [...FLAGS, 'true']).status === 0;

const decode = (escaped: string): Buffer => Buffer.from(escaped.replaceAll('\\x', ''), 'hex');
const stringsOf = (line: string): Buffer[] =>
  line
    .split('"')
    .filter((_, index) => index % 2 === 1)
    .map(decode);

function writesOf(lines: string[]): Map<string, Buffer> {
  const writes = lines.flatMap((line) => {
    const path = decode(/^\d+ +p?write\w*\(\d+<([^>]*)>/.exec(line)?.[1] ?? '').toString();
    return path.startsWith('/') ? [{ path, parts: stringsOf(line) }] : [];
  });
  const byPath = [...Map.groupBy(writes, ({ path }) => path)];
  return new Map(byPath.map(([path, calls]) => [path, Buffer.concat(calls.flatMap(({ parts }) => parts))]));
}

/** Runs Node to its end, under strace where there is one. `log` is strace's own file. */
export async function runTraced(args: string[], env: NodeJS.ProcessEnv, log: string): Promise<Trace> {
  const traced = canTrace();
  const child = traced
    ? spawn('strace', [...FLAGS, '--output', log, process.execPath, ...args], { env })
    : spawn(process.execPath, args, { env });
  const [out, errors, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  if (code !== 0) throw new Error(`The traced program failed: ${errors.slice(-2000)}`);
  const lines = traced ? readFileSync(log, 'latin1').split('\n') : [];
  return {
    output: out + errors,
    programs: lines.filter((line) => /^\d+ +execve\(/.test(line)).map((line) => stringsOf(line).join(' ')),
    sockets: lines.filter((line) => /^\d+ +socket\((?!AF_UNIX|AF_NETLINK)/.test(line)),
    written: writesOf(lines),
  };
}
