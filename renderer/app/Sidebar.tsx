import { Cpu, LibraryBig, LoaderCircle, type LucideIcon, Pause, Settings, ShieldCheck, SquarePen } from 'lucide-react';
import type { ReactNode } from 'react';
import { ChatList } from '../chat/ChatList.tsx';
import { useImportingCount, useLibrary } from '../library/store.ts';
import { isInstalling, useModels } from '../models/store.ts';
import { useQueue } from '../queue/store.ts';
import { useStatus } from '../settings/store.ts';
import { plural } from '../ui/format.ts';
import { Logo } from '../ui/Logo.tsx';
import { chatIdOf, navigate, type Route, useRoute } from './route.ts';
import './sidebar.css';

function Link(props: { screen: Route['screen']; icon: LucideIcon; label: string; children?: ReactNode }) {
  const current = useRoute(({ route }) => route.screen === props.screen && chatIdOf(route) === undefined);
  return (
    <button
      type="button"
      className="nav-item"
      aria-current={current && 'page'}
      onClick={() => navigate({ screen: props.screen })}
    >
      <props.icon aria-hidden />
      <span className="grow">{props.label}</span>
      {props.children}
    </button>
  );
}

export function Sidebar() {
  const documentCount = useLibrary(({ documents }) => documents.length);
  const importing = useImportingCount() > 0;
  const paused = useQueue(({ queue }) => queue.paused);
  const installing = useModels(({ models }) => models.some(isInstalling));
  const warnings = useStatus(({ status }) => status?.warnings.length ?? 0);
  return (
    <nav className="sidebar" aria-label="Main">
      <span className="wordmark">
        <Logo size={26} /> Carrel
      </span>
      <Link screen="chat" icon={SquarePen} label="New chat" />
      <Link screen="library" icon={LibraryBig} label="Library">
        {importing && paused && <Pause role="img" aria-label="paused" />}
        {importing && !paused && <LoaderCircle className="spin" role="img" aria-label="importing" />}
        {documentCount > 0 && <span className="hint">{documentCount.toLocaleString('en')}</span>}
      </Link>
      <Link screen="models" icon={Cpu} label="Models">
        {installing && <LoaderCircle className="spin" role="img" aria-label="downloading" />}
      </Link>
      <ChatList />
      <Link screen="privacy" icon={ShieldCheck} label="Privacy" />
      <Link screen="settings" icon={Settings} label="Settings">
        {warnings > 0 && <span className="nav-notices">{plural(warnings, 'notice')}</span>}
      </Link>
    </nav>
  );
}
