import { Check, LoaderCircle } from 'lucide-react';
import type { ReactNode } from 'react';
import { AddButtons } from '../library/AddButtons.tsx';
import { DROP_HINT } from '../library/formats.ts';
import { isReadable, useImportingCount, useLibrary } from '../library/store.ts';
import { useModels } from '../models/store.ts';
import { useQueue } from '../queue/store.ts';
import { useScope } from '../scope/store.ts';
import { useSetting } from '../settings/store.ts';
import { plural } from '../ui/format.ts';
import { Logo } from '../ui/Logo.tsx';
import { FirstSet } from './FirstSet.tsx';
import { Suggestions } from './Suggestions.tsx';
import { WriterAdvice } from './WriterAdvice.tsx';
import './welcome.css';

/** A new chat. It leads through whatever is still missing, and then offers questions. */
export function Welcome() {
  const { models } = useModels();
  const { documents } = useLibrary();
  const target = useSetting('target');
  const fromDocuments = useSetting('sources') === 'documents';
  const readable = documents.filter(isReadable).length;
  const importing = useImportingCount() > 0;

  const paused = useQueue(({ queue }) => queue.paused);
  const limited = useScope(undefined) !== undefined;

  const search = models.filter(({ starter, role }) => starter && role !== 'generate');
  // The starter is the target until another is chosen. Whoever has a writer, or a server, needs only the search models.
  const needsWriter = target === 'starter' && !models.some(({ id, state }) => id === target && state === 'ready');
  const needsModels = needsWriter || (fromDocuments && search.some(({ state }) => state !== 'ready'));
  const needsDocuments = fromDocuments && readable === 0;

  if (!needsModels && !needsDocuments) {
    return (
      <Frame title="What would you like to know?">
        <p className="welcome-lead">
          {fromDocuments
            ? `Answers come from ${limited ? 'the documents that you chose' : `your ${plural(readable, 'document')}`}, each with its page.`
            : 'Answers come from the model alone, without your documents.'}
        </p>
        {fromDocuments && !limited && <Suggestions />}
        <WriterAdvice />
      </Frame>
    );
  }

  return (
    <Frame title="A private desk for your documents">
      <p className="welcome-lead">
        Ask a question, and check the answer on the page it came from.{' '}
        {target === 'server' ? 'Your own server writes the answers.' : 'Nothing you add or ask leaves this computer.'}
      </p>
      <ol className="setup card rows">
        <Step
          number={1}
          done={!needsModels}
          title={needsModels ? `Get the ${needsWriter ? 'models' : 'search models'}` : 'The models are ready'}
        >
          {needsModels && <FirstSet search={search} withWriter={needsWriter} />}
        </Step>
        <Step
          number={2}
          done={readable > 0}
          title={readable > 0 ? `${plural(readable, 'document')} in your library` : 'Add your documents'}
        >
          {readable === 0 && (
            <>
              <p className="hint">{DROP_HINT}</p>
              <AddButtons primary={!needsModels} />
            </>
          )}
          {importing && paused && <p className="hint">Importing is paused. Resume it in the library.</p>}
          {importing && !paused && (
            <p className="row hint" role="status">
              <LoaderCircle className="spin" aria-hidden /> Reading your documents…
            </p>
          )}
        </Step>
      </ol>
      {target !== 'starter' && <WriterAdvice />}
      {fromDocuments && !limited && <Suggestions />}
    </Frame>
  );
}

function Frame({ title, children }: { title: string; children: ReactNode }) {
  return (
    <div className="welcome">
      <div className="chat-column stack">
        <Logo size={44} />
        <h1>{title}</h1>
        {children}
      </div>
    </div>
  );
}

function Step({
  number,
  done,
  title,
  children,
}: {
  number: number;
  done: boolean;
  title: string;
  children: ReactNode;
}) {
  return (
    <li data-done={done}>
      <span className="setup-number" aria-hidden>
        {done ? <Check /> : number}
      </span>
      <div className="stack">
        <h2>{title}</h2>
        {children}
      </div>
    </li>
  );
}
