// The stages of an answer, on the test splits. `--only PART` is repeatable, and `--questions N` caps each set.
// With `--train` it fits every head anew on the train splits, and writes them to resources/.
import { parseArgs } from 'node:util';
import { shippedHeads } from '../../core/answer/stages/heads.ts';
import { CarrelError } from '../../core/base/errors.ts';
import { inTurn } from '../../core/base/turns.ts';
import { type Case, casesOf, interleaved } from '../evidence/cases.ts';
import { Lab } from '../evidence/lab.ts';
import { compareStages } from '../evidence/stagewise.ts';
import { train } from '../evidence/train.ts';
import { measureCheck, measureDeclining, measureRouter, measureSearching } from '../evidence/trust.ts';
import { compareOnDocuments, compareOnLanguages, compareWhole, timeWhole } from '../evidence/whole.ts';
import type { Result, Row } from '../report.ts';

const SETS = ['squad2', 'multihop'];

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: {
      only: { type: 'string', multiple: true },
      questions: { type: 'string', default: '300' },
      split: { type: 'string', default: 'test' },
      train: { type: 'boolean' },
    },
  });
  await using lab = new Lab();
  if (values.train) return { rows: await train(lab) };

  const heads = shippedHeads();
  const tutor = await lab.generator('starter');
  const split = values.split === 'train' ? 'train' : 'test';
  const capped = (most: number): number => Math.min(most, Number(values.questions));
  const cases = (set: string, most: number): Promise<Case[]> => casesOf(lab, set, split, capped(most));
  const mixed = async (most: number): Promise<Case[]> =>
    interleaved(await cases('squad2', most), await cases('multihop', most));
  const parts: Record<string, () => Promise<Row[]>> = {
    squad2: async () => compareWhole(lab, tutor, heads, await cases('squad2', 150)),
    multihop: async () => compareWhole(lab, tutor, heads, await cases('multihop', 300)),
    time: async () => (await inTurn(SETS, (set) => timeWhole(lab, tutor, heads, set))).flat(),
    stages: async () => compareStages(lab, tutor, heads, await mixed(60)),
    searching: async () => measureSearching(lab, tutor, heads, await mixed(100)),
    declining: async () => measureDeclining(lab, heads, await cases('squad2', 150), await cases('multihop', 300)),
    router: async () => measureRouter(lab, tutor, heads, await mixed(150)),
    check: () => measureCheck(lab, heads, capped(150)),
    documents: async () => compareOnDocuments(lab, [tutor, await lab.generator('smollm2')], heads, split),
    languages: () => compareOnLanguages(lab, heads, capped(15)),
  };
  const rows = await inTurn(values.only ?? Object.keys(parts), (name) => {
    const part = parts[name];
    if (!part) throw new CarrelError('invalid-input', `The parts are ${Object.keys(parts).join(', ')}.`);
    console.error(name);
    return part();
  });
  return { rows: rows.flat() };
}
