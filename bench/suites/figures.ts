// Which figure goes with a question. `--split train` compares the probe's wordings and chooses the cuts, which the test
// split then reports. `--only PART` is repeatable, `--questions N` is for each seed, and `--fresh` imports again.
import { parseArgs } from 'node:util';
import { CUTS } from '../../core/answer/gather/figures/chooser.ts';
import { TEXT_WORDING, WORDINGS } from '../../core/answer/gather/figures/helpfulness.ts';
import { CarrelError } from '../../core/base/errors.ts';
import { inTurn } from '../../core/base/turns.ts';
import { Lab } from '../evidence/lab.ts';
import { deckCases } from '../figures/decks.ts';
import { scoreFigures } from '../figures/scores.ts';
import { chooseCut, compareAnswers, compareRankers, measureCut } from '../figures/selection.ts';
import { askDocuments, compareWhole } from '../figures/whole.ts';
import type { Result, Row } from '../report.ts';

const SEEDS = ['1', '2', '3'];

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: {
      only: { type: 'string', multiple: true },
      questions: { type: 'string' },
      split: { type: 'string', default: 'test' },
      fresh: { type: 'boolean' },
    },
  });
  const split = values.split === 'train' ? 'train' : 'test';
  const count = Number(values.questions ?? (split === 'train' ? 10 : 20));
  if (!Number.isInteger(count) || count < 1) throw new CarrelError('invalid-input', '--questions takes a count.');
  await using lab = new Lab();
  let cases: ReturnType<typeof deckCases> | undefined;
  const decks = () => (cases ??= deckCases(lab, split, SEEDS, count, values.fresh));

  async function selection(): Promise<Row[]> {
    const { shelf, samples } = await decks();
    const wordings = split === 'train' ? WORDINGS : { probe: TEXT_WORDING };
    const scored = await inTurn(samples, (sample) => inTurn(sample, (one) => scoreFigures(lab, shelf, one, wordings)));
    const all = scored.flat();
    const rankers = ['cross-encoder', ...Object.keys(wordings)];
    const rows = [...compareRankers(scored, 'retrieved'), ...compareRankers(scored, 'planted')];
    if (split === 'train') return [...rows, ...rankers.map((name) => measureCut(all, name, chooseCut(all, name)))];
    return [
      ...rows,
      measureCut(all, 'cross-encoder', CUTS.reranker),
      measureCut(all, 'probe', CUTS.text),
      ...(await compareAnswers(await lab.generator('starter'), all, ['search order', ...rankers])),
    ];
  }

  const parts: Record<string, () => Promise<Row[]>> = {
    selection,
    whole: () => decks().then(({ shelf, samples }) => compareWhole(lab, shelf, samples.flat())),
    documents: () => askDocuments(lab, values.fresh),
  };
  const rows = await inTurn(values.only ?? (split === 'train' ? ['selection'] : Object.keys(parts)), (name) => {
    const part = parts[name];
    if (!part) throw new CarrelError('invalid-input', `The parts are ${Object.keys(parts).join(', ')}.`);
    console.error(name);
    return part();
  });
  return { rows: rows.flat() };
}
