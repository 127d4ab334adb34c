import { FileLock, FileText, FileX, RotateCcw } from 'lucide-react';
import { memo, useState } from 'react';
import type { DocumentInfo } from '../../core/api.ts';
import { request } from '../client/client.ts';
import { useHasEmbedder } from '../models/store.ts';
import { Button } from '../ui/Button.tsx';
import { Progress } from '../ui/controls.tsx';
import { formatSize, plural } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { RemoveButton } from '../ui/RemoveButton.tsx';
import { useAction } from '../ui/useAction.ts';
import { openDocument } from '../viewer/store.ts';
import { retryDocument } from './import.ts';
import { isImporting, isReadable } from './store.ts';

const FORMATS: Record<DocumentInfo['format'], string> = { pdf: 'PDF', markdown: 'Markdown', text: 'Text' };
const STATUSES: Record<DocumentInfo['status'], string> = {
  queued: 'Waiting',
  reading: 'Reading',
  indexing: 'Indexing',
  ready: 'Ready',
  failed: 'Failed',
};

const needsPassword = ({ format, error = '' }: DocumentInfo) =>
  format === 'pdf' && /\bpassword\b(?![-_.]\w)/i.test(error);

export const DocumentRow = memo(function DocumentRow({ document }: { document: DocumentInfo }) {
  const { id, name, status, format, pageCount } = document;
  const importing = isImporting(document, useHasEmbedder());
  const failed = status === 'failed';
  const Icon = failed ? (needsPassword(document) ? FileLock : FileX) : FileText;
  const facts = [
    FORMATS[format],
    format === 'pdf' && pageCount > 0 && plural(pageCount, 'page'),
    document.bytes > 0 && formatSize(document.bytes),
  ];

  return (
    <li className="document" data-status={status}>
      <span className="document-icon">
        <Icon aria-hidden />
      </span>
      <div className="document-title">
        <button
          type="button"
          className="truncate"
          title={document.path}
          aria-label={`Open ${name}`}
          disabled={!isReadable(document)}
          onClick={() => openDocument(document)}
        >
          {name}
        </button>
        <span className="hint">{facts.filter(Boolean).join(' · ')}</span>
      </div>
      <span className="hint document-status">
        {status === 'indexing' && !importing ? 'Keyword search only' : STATUSES[status]}
      </span>
      <RemoveButton verb="Remove" name={name} onConfirm={() => request('library.remove', { documentId: id })}>
        Carrel deletes its copy and stops answering from it. Your own file is not touched, and earlier answers keep
        their quotes.
      </RemoveButton>
      <div className="document-details stack">
        {importing && <Progress label={`Importing ${name}`} fraction={document.progress || undefined} />}
        {document.notes.map((note) => (
          <Notice key={note}>{note}</Notice>
        ))}
        {failed && <Failure document={document} />}
      </div>
    </li>
  );
});

function Failure({ document }: { document: DocumentInfo }) {
  const [password, setPassword] = useState('');
  const { run, busy, error } = useAction();
  const locked = needsPassword(document);
  const retry = (
    <Button icon={RotateCcw} disabled={busy} onClick={() => run(() => retryDocument(document))}>
      Try again
    </Button>
  );

  return (
    <>
      <Notice tone={locked ? 'warning' : 'error'} action={!locked && retry}>
        {error ?? document.error}
      </Notice>
      {locked && (
        <form
          className="row"
          onSubmit={(event) => {
            event.preventDefault();
            void run(() => retryDocument(document, password));
          }}
        >
          <input
            className="input grow"
            type="password"
            autoComplete="off"
            aria-label={`Password for ${document.name}`}
            placeholder="Password"
            value={password}
            onChange={(event) => setPassword(event.target.value)}
          />
          <Button type="submit" disabled={busy || !password}>
            Unlock
          </Button>
        </form>
      )}
    </>
  );
}
