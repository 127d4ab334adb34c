import { Gauge } from 'lucide-react';
import { useId } from 'react';
import type { SpeedMeasure, SpeedMode, SpeedState } from '../../core/app/api.ts';
import { setPreference, useSetting } from '../settings/store.ts';
import { Button } from '../ui/Button.tsx';
import { Segmented } from '../ui/controls.tsx';
import { formatPercent, formatSpeed, listFacts, plural } from '../ui/format.ts';
import { Popover } from '../ui/Popover.tsx';
import { CalibrateButton } from './Calibration.tsx';
import { useSpeed } from './useSpeed.ts';
import './speed.css';

const MODES: Record<SpeedMode, { name: string; purpose: string }> = {
  exact: { name: 'Exact', purpose: 'The model’s own words.' },
  fast: { name: 'Fast', purpose: 'Less work for each word, and the answer may differ.' },
  careful: { name: 'Careful', purpose: 'Writes several versions of each step and keeps the best grounded. Slower.' },
};

export function SpeedControl() {
  const chosen = useSetting('speed');
  return (
    <Popover
      className="speed"
      aria-label="Speed"
      trigger={(props) => (
        <Button variant="quiet" icon={Gauge} aria-label={`Speed: ${MODES[chosen].name}`} {...props}>
          {MODES[chosen].name}
        </Button>
      )}
    >
      <Modes chosen={chosen} />
    </Popover>
  );
}

function describe(measured: SpeedMeasure | undefined, exact: SpeedMeasure | undefined): string {
  if (!measured) return 'Not measured with this model yet.';
  const { tokensPerSecond, tokensPerPass, drift, answers } = measured;
  return listFacts(
    `${formatSpeed(tokensPerSecond)} tokens/s`,
    exact && exact !== measured && `${(tokensPerSecond / exact.tokensPerSecond).toFixed(2)}× Exact`,
    `${tokensPerPass.toFixed(1)} tokens/pass`,
    drift !== undefined && `${formatPercent(drift)} drift`,
    `last ${answers === 1 ? 'answer' : plural(answers, 'answer')}`,
  );
}

function Modes({ chosen }: { chosen: SpeedMode }) {
  const state = useSpeed();
  const name = useId();
  return (
    <div className="stack">
      <div role="radiogroup" aria-label="Speed">
        {(Object.keys(MODES) as SpeedMode[]).map((mode) => {
          const { problem, measured } = state?.modes[mode] ?? {};
          return (
            <label key={mode} className="speed-mode">
              <input
                type="radio"
                name={name}
                checked={mode === chosen}
                onChange={() => setPreference({ speed: mode })}
              />
              <strong>{MODES[mode].name}</strong>
              <span>{MODES[mode].purpose}</span>
              <span className="hint" data-problem={problem !== undefined}>
                {problem
                  ? `${problem} Exact is used instead.`
                  : state && describe(measured, state.modes.exact.measured)}
              </span>
            </label>
          );
        })}
      </div>
      {chosen === 'fast' && state && <FastOptions state={state} />}
    </div>
  );
}

function FastOptions({ state: { fast, skipping, modes } }: { state: SpeedState }) {
  const alpha = useSetting('cascadeAlpha') ?? fast.alpha;
  const budget = useSetting('skimBudget') ?? fast.budget;
  const method = useSetting('fastMethod') ?? fast.method;
  const skims = method === 'skim';
  return (
    <div className="stack speed-options">
      {(skims || !skipping.problem) && (
        <Segmented
          label="How to be fast"
          value={method}
          options={[
            ['cascade', 'Trust the draft'],
            ['skim', 'Skip layers'],
          ]}
          onChange={(fastMethod) => setPreference({ fastMethod })}
        />
      )}
      {skims && !skipping.problem && !skipping.curve && <CalibrateButton skipping={skipping} />}
      {!modes.fast.problem && (
        <label className="row">
          {skims ? 'Perplexity to add' : 'Trust in the draft'}
          <input
            type="range"
            className="grow"
            min={0.05}
            max={skims ? 0.5 : 0.95}
            step={0.05}
            value={skims ? budget : alpha}
            onChange={({ target }) => setPreference({ [skims ? 'skimBudget' : 'cascadeAlpha']: target.valueAsNumber })}
          />
          <span className="hint">{formatPercent(skims ? budget : alpha)}</span>
        </label>
      )}
    </div>
  );
}
