import { Pause, SlidersHorizontal, Undo2 } from 'lucide-react';
import { create } from 'zustand';
import type { TuningProgress, TuningReport } from '../../core/app/api.ts';
import { ignoreCancelled, request } from '../client/client.ts';
import { Button } from '../ui/Button.tsx';
import { Progress } from '../ui/controls.tsx';
import { rescueFocus } from '../ui/focus.ts';
import { formatPercent, messageOf, plural } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { showError } from '../ui/Toasts.tsx';
import { useTuning } from './useTuning.ts';
import './tuning.css';

const STAGES: Record<TuningProgress['stage'], string> = {
  reading: 'Learning from how your chat model reads',
  writing: 'Writing questions about your documents',
  searching: 'Searching for each question',
  training: 'Learning',
  checking: 'Checking on questions that it has not seen',
  finishing: 'Learning from those too',
};

/** How the last run ended if it kept nothing. A run outlasts this screen. */
const useLastRun = create<{ report?: TuningReport; error?: string }>(() => ({}));

export async function startTuning(): Promise<void> {
  useLastRun.setState({}, true);
  try {
    const report = await request('tuning.start', {}).catch(ignoreCancelled);
    if (report && !report.kept && !report.gate) useLastRun.setState({ report });
  } catch (error) {
    useLastRun.setState({ error: messageOf(error) });
  }
}

function undo(): void {
  useLastRun.setState({}, true);
  request('tuning.undo', {}).catch(showError).finally(rescueFocus);
}

export function Tuning() {
  const status = useTuning();
  const last = useLastRun();
  if (!status) return null;
  const { feedback, progress, report, notice, canUndo, isBegun } = status;
  return (
    <section className="card rows" aria-label="Tuning">
      <SettingRow
        title="Search that learns"
        hint={`It learns from the citations that you open, your thumbs and your corrections: ${plural(feedback, 'question')} so far. Your model writes more where those are few. Nothing leaves this computer, and your questions go first.`}
        below={
          <>
            {progress && <Progress label={STAGES[progress.stage]} fraction={progress.done} />}
            {progress && <p className="hint">{STAGES[progress.stage]}…</p>}
            {last.error && <Notice tone="error">{last.error}</Notice>}
            {notice && <Notice>{notice}</Notice>}
          </>
        }
      >
        <Button
          icon={progress ? Pause : SlidersHorizontal}
          onClick={progress ? () => request('tuning.pause', {}).catch(showError) : startTuning}
        >
          {progress ? 'Pause' : isBegun ? 'Resume tuning' : 'Tune to my library'}
        </Button>
      </SettingRow>
      {last.report && (
        <SettingRow title="Not clearly better, so search stays as it was" below={<Report {...last.report} />} />
      )}
      {canUndo && (
        <SettingRow title={report ? 'In use' : 'Not in use'} below={report && <Report {...report} />}>
          <Button icon={Undo2} onClick={undo}>
            Undo
          </Button>
        </SettingRow>
      )}
    </section>
  );
}

function Report({ before, after, kept, fixed, broken, questions, gate, notes }: TuningReport) {
  const figures = {
    'Score before': (100 * before).toFixed(1),
    'Score after': (100 * after).toFixed(1),
    'Misses fixed': fixed,
    'New misses': broken,
  };
  return (
    <>
      <dl className="tuning-figures">
        {Object.entries(figures).map(([name, value]) => (
          <div key={name}>
            <dt className="hint">{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      <p className="hint">
        Checked on {plural(questions.heldOut, 'question')} kept aside, of {questions.feedback} from your chats and{' '}
        {questions.written} written by the model. A score of 100 means that the right passage always comes first.
      </p>
      {gate && (
        <Notice>
          Carrel had declined {formatPercent(gate.declined)} of the answerable questions, and now declines fewer.
          {!kept && ' The ranking was not clearly better, and stays as it was.'}
        </Notice>
      )}
      {notes.map((note) => (
        <Notice key={note}>{note}</Notice>
      ))}
    </>
  );
}
