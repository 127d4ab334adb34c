import { Languages, RotateCcw } from 'lucide-react';
import { create } from 'zustand';
import { persist } from 'zustand/middleware';
import type { ModelInfo } from '../../core/app/api.ts';
import { ignoreCancelled } from '../client/client.ts';
import { describeProgress } from '../models/ModelRow.tsx';
import { isInstalling, useModel } from '../models/store.ts';
import { Button } from '../ui/Button.tsx';
import { Progress } from '../ui/controls.tsx';
import { rescueFocus } from '../ui/focus.ts';
import { formatSize } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { showError } from '../ui/Toasts.tsx';
import { isOneModel, switchEmbedder, useEmbedder, useQueue } from './store.ts';

const useDeclined = create(persist<{ model?: string }>(() => ({}), { name: 'carrel-declined-embedder' }));

export function switchLabel(model?: ModelInfo): string {
  if (model?.state === 'ready') return 'Switch';
  return model?.bytes ? `Download ${formatSize(model.bytes)} and switch` : 'Download and switch';
}

export function startSwitch(model: string): void {
  switchEmbedder(model).catch(ignoreCancelled).catch(showError).finally(rescueFocus);
}

export function EmbedderOffer() {
  const suggestion = useEmbedder(({ embedder }) => (embedder?.next ? undefined : embedder?.suggestion));
  const declined = useDeclined().model;
  const model = useModel(suggestion?.model ?? '');
  if (!suggestion || suggestion.model === declined) return null;
  return (
    <section className="card" aria-label="Search model">
      <SettingRow
        title="A multilingual search model would find more"
        hint={`${suggestion.reason} Search goes on while the library is indexed again.`}
      >
        <Button
          variant="quiet"
          onClick={() => {
            useDeclined.setState({ model: suggestion.model });
            rescueFocus();
          }}
        >
          Not now
        </Button>
        <Button icon={Languages} onClick={() => startSwitch(suggestion.model)}>
          {switchLabel(model)}
        </Button>
      </SettingRow>
    </section>
  );
}

export function Reindexing() {
  const { embedder } = useEmbedder();
  const model = useModel(embedder?.next?.model ?? '');
  const paused = useQueue(({ queue }) => queue.paused);
  if (!embedder?.next) return null;
  const { next } = embedder;
  const title = isOneModel(next.model) ? 'your chat model' : (model?.title ?? next.model);
  const download = model && isInstalling(model) ? model : undefined;
  const doing = download ? `Downloading ${title}` : `Indexing again with ${title}`;
  const fraction = download
    ? download.progress && download.progress.done / (download.progress.total || 1)
    : next.progress;

  const done = `${Math.floor(next.progress * 100)}% done${paused ? ', and paused with the import queue' : ''}`;

  return (
    <section className="card" aria-label="Search model">
      <SettingRow
        title={next.error ? `The switch to ${title} has stopped` : doing}
        hint={`${download ? describeProgress(download) : done} · Search uses the present model until this ends.`}
        below={next.error ? <Notice tone="error">{next.error}</Notice> : <Progress label={doing} fraction={fraction} />}
      >
        {next.error && (
          <Button icon={RotateCcw} onClick={() => startSwitch(next.model)}>
            Try again
          </Button>
        )}
        <Button onClick={() => startSwitch(embedder.model)}>Cancel</Button>
      </SettingRow>
    </section>
  );
}
