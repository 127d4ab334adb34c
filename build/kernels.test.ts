// Builds native/kernels/check for each instruction set that can be run here, and runs its seeded cases.
import { execFileSync, spawnSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ensureLlamaSource } from './addon.ts';
import { root, run } from './run.js';

const KERNELS = ['F32', 'F16', 'Q4_0', 'Q8_0', 'Q4_K', 'Q5_K', 'Q6_K', 'attention'];
const ARM_COMPILER = 'aarch64-linux-gnu-g++';
const source = join(root, 'native', 'kernels', 'check');
const isX86 = process.arch === 'x64';
const has = (program) => spawnSync(program, ['--version']).status === 0;

async function build(name, settings = []) {
  const folder = join(root, '.cache', `kernels-${name}-${hash('sha256', source).slice(0, 8)}`);
  const given = ['CMAKE_BUILD_TYPE=Release', `LLAMA_SOURCE=${await ensureLlamaSource()}`, ...settings];
  await run('Configuring the check', 'cmake', ['-S', source, '-B', folder, ...given.map((setting) => `-D${setting}`)]);
  await run('Building the check', 'cmake', ['--build', folder, '--config', 'Release']);
  return join(folder, 'check');
}

function expectAgreement(set, cases, program, ...args) {
  const lines = execFileSync(program, [...args, `${cases}`], { encoding: 'utf8' })
    .trim()
    .split(/\r?\n/);
  const sets = new Set([set, ...lines.map((line) => line.split(' ')[0])]);
  expect(lines.toSorted()).toEqual(
    [...sets].flatMap((name) => KERNELS.map((kernel) => `${name} ${kernel}: ${cases} cases agree`)).sort(),
  );
}

const options = { timeout: 900_000 };

it('matches the scalar reference on this processor', options, async () => {
  expectAgreement(isX86 ? 'avx2' : 'neon', 96, await build('native'));
});

it.runIf(isX86 && has(ARM_COMPILER) && has('qemu-aarch64'))('matches it with NEON, under QEMU', options, async () => {
  const forArm = [
    'SYSTEM_NAME=Linux',
    'SYSTEM_PROCESSOR=aarch64',
    `CXX_COMPILER=${ARM_COMPILER}`,
    'EXE_LINKER_FLAGS=-static',
  ];
  const check = await build(
    'neon',
    forArm.map((setting) => `CMAKE_${setting}`),
  );
  expectAgreement('neon', 16, 'qemu-aarch64', '-cpu', 'neoverse-n1', check);
  // This one has no dot products.
  expect(execFileSync('qemu-aarch64', ['-cpu', 'cortex-a72', check], { encoding: 'utf8' })).toBe('');
});

it.runIf(isX86 && existsSync('/usr/include/simde'))('matches it with AVX-512, under SIMDe', options, async () => {
  expectAgreement('avx512', 16, await build('emulated', ['EMULATE_AVX512=ON']));
});
