import { useEffect, useEffectEvent } from 'react';
import { searchLibrary } from '../library/view.ts';
import { navigate } from './route.ts';

export function useShortcuts(onEscape: () => void): void {
  const onKeyDown = useEffectEvent((event: KeyboardEvent) => {
    if (event.isComposing || document.querySelector('dialog[open]')) return;
    const command = event.ctrlKey || event.metaKey;
    if (event.key === 'Escape') onEscape();
    else if (command && event.shiftKey && event.key.toLowerCase() === 'o') navigate({ screen: 'chat' });
    else if (command && event.key === ',') navigate({ screen: 'settings' });
    else if (command && !event.shiftKey && event.key.toLowerCase() === 'k') searchLibrary();
    else return;
    event.preventDefault();
  });

  useEffect(() => {
    window.addEventListener('keydown', onKeyDown);
    return () => window.removeEventListener('keydown', onKeyDown);
  }, []);
}
