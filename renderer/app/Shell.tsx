import { Menu } from 'lucide-react';
import { useEffect, useRef, useState } from 'react';
import { ChatScreen } from '../chat/ChatScreen.tsx';
import { DropTarget } from '../library/DropTarget.tsx';
import { LibraryScreen } from '../library/LibraryScreen.tsx';
import { ModelsScreen } from '../models/ModelsScreen.tsx';
import { PrivacyScreen } from '../privacy/PrivacyScreen.tsx';
import { SettingsScreen } from '../settings/SettingsScreen.tsx';
import { IconButton } from '../ui/Button.tsx';
import { ErrorBoundary } from '../ui/ErrorBoundary.tsx';
import { Logo } from '../ui/Logo.tsx';
import { Notice } from '../ui/Notice.tsx';
import { Toasts } from '../ui/Toasts.tsx';
import { closeViewer } from '../viewer/store.ts';
import { Viewer } from '../viewer/Viewer.tsx';
import { chatIdOf, useRoute } from './route.ts';
import { ShortcutList } from './ShortcutList.tsx';
import { Sidebar } from './Sidebar.tsx';
import { useShortcuts } from './shortcuts.ts';
import { useSync } from './sync.ts';
import './shell.css';

const SCREENS = { library: LibraryScreen, models: ModelsScreen, privacy: PrivacyScreen, settings: SettingsScreen };

export function Shell() {
  const { route } = useRoute();
  const linkLost = useSync(({ link }) => link === 'lost');
  const [menuOpen, setMenuOpen] = useState(false);
  const main = useRef<HTMLElement>(null);
  const Screen = route.screen === 'chat' ? undefined : SCREENS[route.screen];

  useShortcuts(() => {
    setMenuOpen(false);
    closeViewer();
  });

  // biome-ignore lint/correctness/useExhaustiveDependencies: runs after each navigation
  useEffect(() => {
    setMenuOpen(false);
    closeViewer();
    (main.current?.querySelector<HTMLElement>('[data-first-focus]') ?? main.current)?.focus();
  }, [route]);

  return (
    <div className="shell" data-menu-open={menuOpen}>
      <header className="narrow-bar">
        <IconButton icon={Menu} label="Menu" aria-expanded={menuOpen} onClick={() => setMenuOpen(!menuOpen)} />
        <span className="wordmark">
          <Logo size={22} /> Carrel
        </span>
      </header>
      <Sidebar />
      <div className="scrim" aria-hidden onClick={() => setMenuOpen(false)} />
      <main ref={main} tabIndex={-1}>
        {linkLost && <Notice tone="error">The connection to Carrel was lost. Trying again…</Notice>}
        <ErrorBoundary key={route.screen}>
          {Screen ? <Screen /> : <ChatScreen chatId={chatIdOf(route)} />}
        </ErrorBoundary>
      </main>
      <Viewer />
      <DropTarget />
      <ShortcutList />
      <Toasts />
    </div>
  );
}
