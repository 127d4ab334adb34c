import { useEffect, useState } from 'react';
import type { CitedFigure } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { useLibrary } from '../library/store.ts';
import { showError } from '../ui/Toasts.tsx';

interface Loaded {
  caption: string;
  address: string;
}

/** `undefined` while it loads, and `null` once it has gone with its document, or with that version of it. */
export function useFigure({ id, documentId }: CitedFigure): Loaded | null | undefined {
  const [loaded, setLoaded] = useState<Loaded | null>();
  const status = useLibrary(({ documents }) => documents.find((info) => info.id === documentId)?.status);

  // biome-ignore lint/correctness/useExhaustiveDependencies: a change to the document may have erased the figure
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    request('answers.figure', { figureId: id }).then((content) => {
      if (signal.aborted) return;
      if (!content) return setLoaded(null);
      const address = URL.createObjectURL(new Blob([new Uint8Array(content.image)], { type: 'image/jpeg' }));
      signal.addEventListener('abort', () => URL.revokeObjectURL(address));
      setLoaded({ caption: content.caption, address });
    }, showError);
    return () => controller.abort();
  }, [id, status]);

  return loaded;
}
