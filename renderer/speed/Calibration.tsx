import type { CalibrationProgress, SpeedState } from '../../core/app/api.ts';
import { ignoreCancelled, request } from '../client/client.ts';
import { Button } from '../ui/Button.tsx';
import { Progress } from '../ui/controls.tsx';
import { formatPercent } from '../ui/format.ts';
import { SettingRow } from '../ui/Screen.tsx';
import { showError } from '../ui/Toasts.tsx';
import { useSpeed } from './useSpeed.ts';
import './speed.css';

const STAGES: Record<CalibrationProgress['stage'], string> = {
  writing: 'Writing sample texts',
  reading: 'Reading them',
  skipping: 'Trying skips',
  rewarding: 'Refining the gate',
  measuring: 'Measuring',
};

export function CalibrateButton({ skipping: { progress, isBegun, curve } }: Pick<SpeedState, 'skipping'>) {
  const start = () => request('speed.calibrate', {}).catch(ignoreCancelled).catch(showError);
  const verb = isBegun ? 'Resume calibrating' : curve ? 'Calibrate again' : 'Calibrate';
  return (
    <Button onClick={progress ? () => request('speed.pause', {}).catch(showError) : start}>
      {progress ? `Pause at ${Math.round(100 * progress.done)}%` : verb}
    </Button>
  );
}

export function CalibrationRow() {
  const skipping = useSpeed()?.skipping;
  if (!skipping) return null;
  const { problem, progress, curve } = skipping;
  return (
    <SettingRow
      title="Skipping layers"
      hint={
        problem ??
        'The model learns, from its own writing, which layers a token can do without. Fast can then skim, and the model can draft for itself. This takes minutes for a small model and hours for a large one.'
      }
      below={
        <>
          {progress && <Progress label={STAGES[progress.stage]} fraction={progress.done} />}
          {progress && <p className="hint">{STAGES[progress.stage]}…</p>}
          {curve && !progress && (
            <table className="skip-curve">
              <tbody>
                {(
                  [
                    ['Layers skipped', 'skipped'],
                    ['Perplexity added', 'loss'],
                    ['Same next token', 'agreement'],
                  ] as const
                ).map(([label, key]) => (
                  <tr key={key}>
                    <th scope="row">{label}</th>
                    {curve.map((point) => (
                      <td key={point.threshold}>{formatPercent(point[key])}</td>
                    ))}
                  </tr>
                ))}
              </tbody>
            </table>
          )}
        </>
      }
    >
      {!problem && <CalibrateButton skipping={skipping} />}
    </SettingRow>
  );
}
