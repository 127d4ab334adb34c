import { formatSize } from '../core/base/size.ts';
import type { Home, LoadEvent, MemoryUse, Plan } from '../core/engine/types.ts';
import { print, printTable, progress } from './terminal.ts';

const HOMES: Home[] = ['gpu', 'ram', 'disk'];
const MARKS: Record<Home, string> = { gpu: 'G', ram: '·', disk: 'D' };
const USES: Record<MemoryUse, string> = {
  target: 'Model',
  experts: 'Experts',
  ring: 'Layers in flight',
  draft: 'Draft',
  cache: 'KV cache',
  working: 'Engine',
  encoders: 'Search models',
};

const figure = (value: number): number => Number(value.toPrecision(2));
const duration = (ms: number): string => (ms < 1000 ? `${figure(ms)} ms` : `${figure(ms / 1000)} s`);
const sizeOrBlank = (bytes: number): string => (bytes > 0 ? formatSize(bytes) : '');

export function describeSpeed({ expectedTokensPerSecond, expectedFirstTokenMs, typicalPromptTokens }: Plan): string {
  const first = `${duration(expectedFirstTokenMs)} for a prompt of ${typicalPromptTokens} tokens`;
  return `about ${figure(expectedTokensPerSecond)} tokens/s, after ${first}`;
}

export function showRepacking(event: LoadEvent): void {
  if (event.type === 'repack') progress('Repacking', `${formatSize(event.done)} of ${formatSize(event.total)}`);
}

export function printPlan(plan: Plan): void {
  const { layers, memory, available, step, sideFile } = plan;
  const device = { cpu: 'the CPU', gpu: plan.gpuName, split: `${plan.gpuName} and the CPU` }[plan.device];
  print(`${plan.model} on ${device}: ${describeSpeed(plan)}.\n`);

  const uses = Object.entries(USES).map(([use, label]) => ({ label, bytes: memory[use as MemoryUse] }));
  printTable([
    ['', 'GPU', 'RAM', 'DISK'],
    ...uses
      .filter(({ bytes }) => HOMES.some((home) => bytes[home] > 0))
      .map(({ label, bytes }) => [label, ...HOMES.map((home) => sizeOrBlank(bytes[home]))]),
    ['Total', ...HOMES.map((home) => sizeOrBlank(uses.reduce((sum, { bytes }) => sum + bytes[home], 0)))],
    ['Available', sizeOrBlank(available.gpu), sizeOrBlank(available.ram), ''],
  ]);

  const [onGpu, inRam, onDisk] = HOMES.map((home) => layers.filter((layer) => layer.home === home).length);
  const parts = { drafting: step.draftMs, computing: step.computeMs, reading: step.readMs, uploading: step.uploadMs };
  const work = Object.entries(parts).flatMap(([name, ms]) => (ms > 0 ? `${name} ${duration(ms)}` : []));
  const rows = [
    ['Layers', `${onGpu} on the GPU (G), ${inRam} in RAM (·), ${onDisk} streamed from disk (D)`],
    ...(
      layers
        .map(({ home }) => MARKS[home])
        .join('')
        .match(/.{1,80}/g) ?? []
    ).map((line) => ['', line]),
    [
      'Draft',
      plan.draft
        ? `${plan.draft}, trees of up to ${plan.treeSize}, about ${figure(plan.expectedTokensPerPass)} tokens a pass`
        : plan.treeSize > 0
          ? 'lookup, whose gain depends on the text and is not forecast'
          : 'none',
    ],
    ['Step', `${duration(step.stepMs)}: ${work.join(', ')}`],
    ['Context', `${plan.contextSize} tokens in ${plan.cacheType}, prompts in batches of ${plan.promptBatch}`],
  ];
  const { tokens, bytes } = plan.keptTexts;
  if (tokens > 0)
    rows.push(['Other chats', `${tokens} tokens stay cached, in up to ${formatSize(bytes)} of spare RAM`]);
  if (plan.diskBytesPerSecond) rows.push(['Disk', `${formatSize(plan.diskBytesPerSecond)}/s`]);
  if (sideFile?.enabled || sideFile?.bytes) {
    const offer = `none; "models repack" would write ${formatSize(sideFile.bytes)} for about ${figure(sideFile.expectedTokensPerSecond)} tokens/s`;
    rows.push([
      'Side file',
      sideFile.enabled ? `${formatSize(sideFile.bytesOnDisk)}; "models repack --remove" deletes it` : offer,
    ]);
  }
  print();
  printTable(rows);
  for (const note of plan.notes) print(`\n${note}`);
}
