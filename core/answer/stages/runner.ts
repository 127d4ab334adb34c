import { toFailure } from '../../base/errors.ts';
import type { Run } from '../run.ts';
import type { Evidence } from '../types.ts';
import { isOn } from './heads.ts';
import { type EvidenceStage, type StageContext, StandAside } from './stage.ts';
import type { Kept, StageName, StageReport, StageSwitches } from './types.ts';

const keptOf = ({ chunkId, shown }: Evidence): Kept => ({
  chunkId,
  ...(shown && { spans: shown.map(({ start, end }) => [start, end]) }),
});

/** Runs the stages of one answer that are switched on, and records what each did. */
export class StageRunner {
  readonly context: StageContext;
  readonly #switches?: StageSwitches;
  readonly #run: Run;
  #remark?: string;

  constructor(context: Omit<StageContext, 'remark'>, switches: StageSwitches | undefined, run: Run) {
    const remark = (text: string): void => {
      this.#remark = text;
    };
    this.context = { ...context, remark };
    this.#switches = switches;
    this.#run = run;
  }

  report(report: StageReport, kept?: Evidence[]): void {
    const { why = [] } = this.#run.answer;
    this.#run.set({ why: [...why, { ...report, ...(kept && { kept: kept.map(keptOf) }) }] });
  }

  isOn(stage: StageName): boolean {
    return isOn(stage, this.#switches);
  }

  /** Gives nothing if the stage is off, has an `excuse`, or fails: no stage is worth the answer. */
  async attempt<Result>(
    stage: StageName,
    excuse: string | undefined,
    work: (context: StageContext) => Promise<Result>,
    keptIn?: (result: Result) => Evidence[] | undefined,
  ): Promise<Result | undefined> {
    if (!this.isOn(stage)) return undefined;
    const began = performance.now();
    this.#remark = undefined;
    try {
      if (excuse) throw new StandAside(excuse);
      const result = await this.#run.wait(work(this.context));
      this.report({ stage, ms: performance.now() - began, remark: this.#remark }, keptIn?.(result));
      return result;
    } catch (error) {
      this.#run.signal.throwIfAborted();
      const remark = error instanceof StandAside ? error.message : `It failed. ${toFailure(error).message}`;
      this.report({ stage, ms: performance.now() - began, remark, stoodAside: true });
      return undefined;
    }
  }

  /** Gives the very same list where the stage did not run. */
  async apply(
    stage: StageName,
    passages: Evidence[],
    excuse: string | undefined,
    work: EvidenceStage,
  ): Promise<Evidence[]> {
    const changed = (kept: Evidence[]): Evidence[] | undefined => (kept === passages ? undefined : kept);
    return (await this.attempt(stage, excuse, (context) => work(passages, context), changed)) ?? passages;
  }
}
