import { ListFilter, X } from 'lucide-react';
import { useMemo, useState } from 'react';
import { useCollections } from '../collections/store.ts';
import { useLibrary } from '../library/store.ts';
import { IconButton } from '../ui/Button.tsx';
import { plural } from '../ui/format.ts';
import { ScopeDialog } from './ScopeDialog.tsx';
import { chooseScope, useScope } from './store.ts';
import './scope.css';

const NAMES_SHOWN = 3;

export function ScopeButton({ chatId }: { chatId?: number }) {
  const [choosing, setChoosing] = useState(false);
  const scope = useScope(chatId);
  const empty = useLibrary(({ documents }) => documents.length === 0);
  if (empty) return null;
  return (
    <>
      <IconButton icon={ListFilter} label="Limit this chat" aria-haspopup="dialog" onClick={() => setChoosing(true)} />
      {choosing && (
        <ScopeDialog scope={scope} onChoose={(next) => chooseScope(chatId, next)} onClose={() => setChoosing(false)} />
      )}
    </>
  );
}

/** Stands above the question for as long as the chat is limited. */
export function ScopeLine({ chatId }: { chatId?: number }) {
  const scope = useScope(chatId);
  const { collections } = useCollections();
  const { documents } = useLibrary();
  const names = useMemo(() => {
    if (!scope) return [];
    const documentIds = new Set(scope.documentIds);
    return [
      ...collections.filter(({ id }) => scope.collectionIds?.includes(id)),
      ...documents.filter(({ id }) => documentIds.has(id)),
    ].map(({ name }) => name);
  }, [scope, collections, documents]);
  if (!scope) return null;

  const more = names.length > NAMES_SHOWN ? ` and ${plural(names.length - NAMES_SHOWN, 'other')}` : '';
  const text =
    names.length > 0
      ? `Only ${names.slice(0, NAMES_SHOWN).join(', ')}${more}`
      : 'What this chat was limited to is no longer in the library';
  return (
    <div className="scope-line" data-empty={names.length === 0}>
      <ListFilter aria-hidden />
      <span className="truncate" role="status" title={text}>
        {text}
      </span>
      <IconButton
        icon={X}
        label="Use all documents"
        onClick={({ currentTarget }) => {
          currentTarget.closest('.composer')?.querySelector('textarea')?.focus();
          chooseScope(chatId, null);
        }}
      />
    </div>
  );
}
