import { Pause, Play, RotateCcw } from 'lucide-react';
import { needsPassword } from '../library/Failure.tsx';
import { retryAll } from '../library/import.ts';
import { hasFailed } from '../library/listing.ts';
import { useImportingCount, useLibrary } from '../library/store.ts';
import { showShelf } from '../library/view.ts';
import { Button } from '../ui/Button.tsx';
import { Progress } from '../ui/controls.tsx';
import { formatRoughly, listFacts, plural } from '../ui/format.ts';
import { SettingRow } from '../ui/Screen.tsx';
import { showError } from '../ui/Toasts.tsx';
import { setPaused, useQueue } from './store.ts';

export function QueuePanel() {
  const { documents } = useLibrary();
  const left = useImportingCount();
  const working = useQueue(({ queue }) => queue.paused || queue.current !== undefined) || left > 0;
  const failed = documents.filter(hasFailed);
  const retriable = failed.filter((document) => !needsPassword(document));
  if (!working && failed.length === 0) return null;

  return (
    <section className="card rows" aria-label="Import queue">
      {working && <Work left={left} />}
      {failed.length > 0 && (
        <SettingRow title={`${plural(failed.length, 'file')} could not be imported`}>
          <Button variant="quiet" onClick={() => showShelf('failed')}>
            Show why
          </Button>
          {retriable.length > 1 && (
            <Button icon={RotateCcw} onClick={() => retryAll(retriable).catch(showError)}>
              Retry all
            </Button>
          )}
        </SettingRow>
      )}
    </section>
  );
}

function Work({ left }: { left: number }) {
  const { paused, current, chunksPerSecond, secondsLeft } = useQueue().queue;
  const doing = current ? `${current.stage === 'reading' ? 'Reading' : 'Indexing'} ${current.name}` : 'Importing';
  const rate = chunksPerSecond && Number(chunksPerSecond.toPrecision(2));
  return (
    <SettingRow
      title={<span className="truncate">{paused ? 'Importing is paused' : doing}</span>}
      hint={listFacts(
        `${plural(left, 'file')} to go`,
        !paused && !!rate && `${plural(rate, 'passage')} a second`,
        !paused && secondsLeft !== undefined && `${formatRoughly(secondsLeft)} left`,
      )}
      below={!paused && <Progress label={doing} fraction={current?.progress || undefined} />}
    >
      <Button icon={paused ? Play : Pause} onClick={() => setPaused(!paused).catch(showError)}>
        {paused ? 'Resume' : 'Pause'}
      </Button>
    </SettingRow>
  );
}
