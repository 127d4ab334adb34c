// Measures nothing: what the planner says of a 70B model on machines described by round figures.
import { plan } from '../../core/engine/planning/planner.ts';
import { type Assumptions, assumedMachine, llamaShape, PUBLISHED } from '../../core/engine/testing/assumed.ts';
import { type Result, round } from '../report.ts';

const gpu12 = { gpuBytes: 11e9, gpu: { bytesPerSecond: 400e9, operationsPerSecond: 50e12 } };
const gpu24 = { gpuBytes: 23e9, gpu: { bytesPerSecond: 800e9, operationsPerSecond: 130e12 } };
const MACHINES: Record<string, Assumptions> = {
  '12 GB GPU, 64 GB RAM': { ...gpu12, ramBytes: 58e9 },
  '12 GB GPU, 32 GB RAM': { ...gpu12, ramBytes: 27e9 },
  '24 GB GPU, 64 GB RAM': { ...gpu24, ramBytes: 58e9 },
};

export default async function run(): Promise<Result> {
  const models = { target: llamaShape(PUBLISHED.llama70b), draft: llamaShape(PUBLISHED.llama1b) };
  const rows = Object.entries(MACHINES).map(([machine, assumed]) => {
    const made = plan({ ...models, machine: assumedMachine(assumed), wishes: {}, repacked: false });
    const count = (home: string): number => made.layers.filter((layer) => layer.home === home).length;
    return {
      machine,
      'layers on GPU, in RAM, on disk': ['gpu', 'ram', 'disk'].map(count).join(', '),
      device: made.device,
      tree: made.costs.usualTreeSize,
      'tokens per pass': round(made.expectedTokensPerPass),
      'forecast tokens/s': round(made.expectedTokensPerSecond),
    };
  });
  return { rows };
}
