import { ArrowUp, Cpu, Paperclip, Square } from 'lucide-react';
import { type KeyboardEvent, useEffect, useRef } from 'react';
import { create } from 'zustand';
import { navigate } from '../app/route.ts';
import { request } from '../client/client.ts';
import { pickDocuments } from '../library/import.ts';
import { useModel } from '../models/store.ts';
import { ServerNotice } from '../remote/ServerNotice.tsx';
import { useServer } from '../remote/store.ts';
import { ScopeButton, ScopeLine } from '../scope/ScopeControls.tsx';
import { setPreference, useSetting } from '../settings/store.ts';
import { SpeedControl } from '../speed/SpeedControl.tsx';
import { Button, IconButton } from '../ui/Button.tsx';
import { Segmented, Switch } from '../ui/controls.tsx';
import { baseName } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { showError } from '../ui/Toasts.tsx';
import { useAction } from '../ui/useAction.ts';
import { ContextMeter } from './ContextMeter.tsx';
import { PresetMenu } from './PresetMenu.tsx';
import { ask, reportTyping, useTurns } from './store.ts';
import './composer.css';

/** Unsent questions by chat. They are kept in memory only, so no text reaches the disk unencrypted. */
const useUnsent = create<Record<string, string>>(() => ({}));

export function Composer({ chatId }: { chatId?: number }) {
  const key = chatId ?? 'new';
  const text = useUnsent((unsent) => unsent[key] ?? '');
  const sources = useSetting('sources');
  const thinking = useSetting('thinking');
  const runningId = useTurns(({ turns }) => turns.find(({ status }) => status === 'running')?.id);
  const field = useRef<HTMLTextAreaElement>(null);
  const { run, busy, error } = useAction();
  const isFree = !busy && runningId === undefined;
  const canSend = text.trim() !== '' && isFree;

  useEffect(() => {
    if (isFree) reportTyping(chatId, text);
  }, [chatId, text, isFree]);

  function send() {
    field.current?.focus();
    if (!canSend) return;
    useUnsent.setState({ [key]: '' });
    void run(async () => {
      try {
        await ask(text.trim());
      } catch (failure) {
        useUnsent.setState((unsent) => ({ [key]: text + unsent[key] }));
        throw failure;
      }
    });
  }

  function stop() {
    field.current?.focus();
    if (runningId !== undefined) request('chats.stop', { turnId: runningId }).catch(showError);
  }

  function onKeyDown(event: KeyboardEvent) {
    if (event.nativeEvent.isComposing) return;
    if (event.key === 'Escape' && runningId !== undefined) {
      event.stopPropagation();
      stop();
    }
    if (event.key !== 'Enter' || event.shiftKey) return;
    event.preventDefault();
    send();
  }

  const opening = sources === 'documents' ? 'Ask about your documents' : 'Ask anything';
  return (
    <div className="composer-dock chat-column stack" data-new={chatId === undefined}>
      {error && <Notice tone="error">{error}</Notice>}
      <ServerNotice />
      <div className="composer card">
        {sources !== 'none' && <ScopeLine chatId={chatId} />}
        <textarea
          ref={field}
          data-first-focus
          aria-label="Question"
          dir="auto"
          rows={1}
          placeholder={chatId === undefined ? opening : 'Ask a follow-up'}
          value={text}
          onChange={(event) => useUnsent.setState({ [key]: event.target.value })}
          onKeyDown={onKeyDown}
        />
        <div className="composer-tools">
          <IconButton icon={Paperclip} label="Add documents" onClick={pickDocuments} />
          <span className="hint" aria-hidden>
            Sources
          </span>
          <Segmented
            label="Sources"
            value={sources}
            options={[
              ['documents', 'My documents'],
              ['automatic', 'Automatic'],
              ['none', 'None'],
            ]}
            onChange={(value) => setPreference({ sources: value })}
          />
          {sources !== 'none' && <ScopeButton chatId={chatId} />}
          <CurrentModel />
          {runningId === undefined ? (
            <IconButton variant="primary" icon={ArrowUp} label="Ask" disabled={!canSend} onClick={send} />
          ) : (
            <IconButton variant="primary" className="stop" icon={Square} label="Stop" onClick={stop} />
          )}
        </div>
      </div>
      <div className="composer-options">
        <PresetMenu chatId={chatId} />
        <SpeedControl />
        <Switch label="Think first" on={thinking} onChange={(on) => setPreference({ thinking: on })} />
        <ContextMeter />
      </div>
    </div>
  );
}

function CurrentModel() {
  const target = useSetting('target');
  const model = useModel(target);
  const { server } = useServer();
  const local = model ? (model.state === 'ready' ? model.title : 'No model yet') : baseName(target);
  const name = target === 'server' ? baseName(server?.model ?? 'No server yet') : local;
  return (
    <Button
      variant="quiet"
      className="current-model"
      icon={Cpu}
      aria-label={`Model: ${name}`}
      onClick={() => navigate({ screen: 'models' })}
    >
      <span className="truncate">{name}</span>
      {target === 'starter' && model?.state === 'ready' && <span className="badge">short answers</span>}
    </Button>
  );
}
