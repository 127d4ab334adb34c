import { useEffect, useState } from 'react';
import type { StoredPassage } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { useLibrary } from '../library/store.ts';
import { showError } from '../ui/Toasts.tsx';

/** An answer holds only their ids, so what has left the library is missing. Nothing while they load. */
export function usePassages(chunkIds: number[]): StoredPassage[] | undefined {
  const [passages, setPassages] = useState<StoredPassage[]>();
  const documents = useLibrary((state) => state.documents.length);
  const ids = JSON.stringify([...new Set(chunkIds)]);
  // biome-ignore lint/correctness/useExhaustiveDependencies: a removed document takes its passages with it
  useEffect(() => {
    request('answers.passages', { chunkIds: JSON.parse(ids) }).then(setPassages, showError);
  }, [ids, documents]);
  return passages;
}
