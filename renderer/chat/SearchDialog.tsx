import { X } from 'lucide-react';
import { type KeyboardEvent, useEffect, useId, useState } from 'react';
import type { ChatHit, Replies } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { IconButton } from '../ui/Button.tsx';
import { Dialog } from '../ui/Dialog.tsx';
import { messageOf, plural } from '../ui/format.ts';
import { showError } from '../ui/Toasts.tsx';
import { openHit, useChatSearch } from './search.ts';
import './search-dialog.css';

const PAUSE_MS = 120;
const PLACES: Record<ChatHit['foundIn'], string> = { title: 'Title', question: 'Question', answer: 'Answer' };

type Found = Replies['chats.search'] & { query: string; error?: string };

const close = () => useChatSearch.setState({ open: false });
const open = (hit: ChatHit) => openHit(hit).catch(showError);

function useFound(query: string): Found {
  const [found, setFound] = useState<Found>({ query: '', hits: [], more: false });
  useEffect(() => {
    let isCurrent = true;
    const timer = setTimeout(async () => {
      const reply = await request('chats.search', { query }).catch((error) => ({ error: messageOf(error) }));
      if (isCurrent) setFound({ query, hits: [], more: false, ...reply });
    }, PAUSE_MS);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [query]);
  return found;
}

function summary({ query, hits, more, error }: Found): string {
  if (error) return error;
  if (!query.trim()) return 'Looks in titles, questions and answers, in every version.';
  if (more) return `The newest ${hits.length} matches. Add a word to find others.`;
  return hits.length === 0 ? 'No chat holds all of these words.' : plural(hits.length, 'match', 'matches');
}

export function SearchDialog() {
  const listId = useId();
  const [query, setQuery] = useState('');
  const [chosen, setChosen] = useState(0);
  const found = useFound(query);
  const { hits } = found;
  const active = Math.min(chosen, hits.length - 1);

  function onKeyDown(event: KeyboardEvent) {
    const hit = hits[active];
    if (event.nativeEvent.isComposing || !hit) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      const next = (active + step + hits.length) % hits.length;
      setChosen(next);
      document.getElementById(`${listId}-${next}`)?.scrollIntoView({ block: 'nearest' });
    } else if (event.key === 'Enter' && found.query === query) void open(hit);
    else return;
    event.preventDefault();
  }

  return (
    <Dialog title="Search chats" onClose={close}>
      <input
        className="input chat-search"
        role="combobox"
        aria-label="Words to find"
        aria-controls={listId}
        aria-expanded={hits.length > 0}
        aria-activedescendant={active < 0 ? undefined : `${listId}-${active}`}
        placeholder="Words to find"
        dir="auto"
        autoComplete="off"
        value={query}
        onChange={(event) => {
          setQuery(event.target.value);
          setChosen(0);
        }}
        onKeyDown={onKeyDown}
      />
      <IconButton className="chat-search-close" icon={X} label="Close" onClick={close} />
      <p className="hint" role="status">
        {summary(found)}
      </p>
      <div id={listId} className="chat-hits" role="listbox" aria-label="Matches" hidden={hits.length === 0}>
        {hits.map((hit, index) => (
          <button
            key={`${hit.chatId} ${hit.turnId}`}
            id={`${listId}-${index}`}
            type="button"
            role="option"
            tabIndex={-1}
            aria-selected={index === active}
            onClick={() => open(hit)}
          >
            <Hit {...hit} />
          </button>
        ))}
      </div>
    </Dialog>
  );
}

function Hit({ title, foundIn, snippet }: ChatHit) {
  // biome-ignore lint/suspicious/noArrayIndexKey: the pieces of one snippet never move
  const marked = snippet.map(({ text, matched }, index) => (matched ? <mark key={index}>{text}</mark> : text));
  return (
    <>
      <span className="hit-title truncate" dir="auto">
        {foundIn === 'title' ? marked : title}
      </span>
      <span className="hint">{PLACES[foundIn]}</span>
      {foundIn !== 'title' && (
        <span className="hit-snippet" dir="auto">
          {marked}
        </span>
      )}
    </>
  );
}
