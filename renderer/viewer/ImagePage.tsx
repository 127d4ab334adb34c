import { useEffect, useEffectEvent, useState } from 'react';
import { request } from '../client/client.ts';
import { messageOf } from '../ui/format.ts';
import { type DrawnPageProps, Sheet } from './Sheet.tsx';

export function ImagePage({ documentId, page, passage, zoom, onUnavailable }: DrawnPageProps) {
  const [address, setAddress] = useState<string>();
  const [loaded, setLoaded] = useState(false);
  const giveUp = useEffectEvent(onUnavailable);

  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    request('library.original', { documentId }).then(
      (bytes) => {
        if (signal.aborted) return;
        const made = URL.createObjectURL(new Blob([new Uint8Array(bytes)]));
        signal.addEventListener('abort', () => URL.revokeObjectURL(made));
        setAddress(made);
      },
      (error) => signal.aborted || giveUp(`The image could not be drawn (${messageOf(error)}).`),
    );
    return () => controller.abort();
  }, [documentId]);

  return (
    <Sheet page={page} passage={passage} drawing={loaded && zoom} width={`${zoom * 100}%`}>
      {address && (
        <img
          src={address}
          alt="The document. The Text view shows what was read from it."
          onLoad={() => setLoaded(true)}
          onError={() => onUnavailable('The image could not be drawn.')}
        />
      )}
    </Sheet>
  );
}
