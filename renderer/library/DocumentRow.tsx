import { ChevronDown, ChevronUp, FileLock, FileX } from 'lucide-react';
import type { DocumentInfo } from '../../core/app/api.ts';
import { useCollections } from '../collections/store.ts';
import { useHasEmbedder } from '../models/store.ts';
import { IconButton } from '../ui/Button.tsx';
import { formatSize, listFacts, plural } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { openDocument } from '../viewer/store.ts';
import { DocumentDetails } from './DocumentDetails.tsx';
import { Failure, needsPassword } from './Failure.tsx';
import { FORMATS } from './formats.ts';
import { hasFailed } from './listing.ts';
import { RemoveDocument } from './RemoveDialog.tsx';
import { canOpen } from './store.ts';
import { useLibraryView } from './view.ts';

function describeStatus(document: DocumentInfo, hasEmbedder: boolean): string {
  const { status, progress } = document;
  if (status === 'failed' && needsPassword(document)) return 'Locked';
  if (status === 'indexing' && (hasFailed(document) || !hasEmbedder || !progress)) return 'Keyword search only';
  const word = {
    queued: 'Waiting',
    reading: 'Reading',
    indexing: 'Indexing',
    ready: 'Ready',
    failed: 'Failed',
    missing: 'Missing',
  }[status];
  return progress && (status === 'reading' || status === 'indexing') ? `${word} ${Math.floor(progress * 100)}%` : word;
}

interface Props {
  document: DocumentInfo;
  /** `extend` reaches back to the row that was ticked before. */
  onTick(id: number, on: boolean, extend: boolean): void;
}

export function DocumentRow({ document, onTick }: Props) {
  const { id, name, status, pageCount } = document;
  const expanded = useLibraryView((view) => view.expanded === id);
  const selected = useLibraryView((view) => view.selected.has(id));
  const hasEmbedder = useHasEmbedder();
  const { collections } = useCollections();
  const { label, icon, part } = FORMATS[document.format];
  const readable = canOpen(document);
  const failed = status === 'failed';
  const Icon = failed ? (needsPassword(document) ? FileLock : FileX) : icon;

  return (
    <div className="document" data-document={id} data-status={status}>
      <input
        type="checkbox"
        data-column="select"
        aria-label={`Select ${name}`}
        checked={selected}
        onChange={({ nativeEvent }) => onTick(id, !selected, nativeEvent instanceof MouseEvent && nativeEvent.shiftKey)}
      />
      <span className="document-icon">
        <Icon aria-hidden />
      </span>
      <div className="document-title">
        <button
          type="button"
          className="truncate"
          data-column="open"
          title={document.path}
          aria-label={`Open ${name}`}
          aria-disabled={!readable}
          onClick={() => readable && openDocument(document)}
        >
          {name}
        </button>
        <span className="row hint">
          {listFacts(
            label,
            pageCount > (part ? 0 : 1) && plural(pageCount, part ?? 'page'),
            document.bytes > 0 && formatSize(document.bytes),
            document.encoding,
          )}
          {collections
            .filter((collection) => document.collectionIds.includes(collection.id))
            .map((collection) => (
              <span key={collection.id} className="badge truncate">
                {collection.name}
              </span>
            ))}
        </span>
      </div>
      <span className="hint document-status">{describeStatus(document, hasEmbedder)}</span>
      <div className="document-actions">
        <IconButton
          icon={expanded ? ChevronUp : ChevronDown}
          data-column="details"
          label={`Details of ${name}`}
          aria-expanded={expanded}
          onClick={() => useLibraryView.setState({ expanded: expanded ? undefined : id })}
        />
        <RemoveDocument document={document} />
      </div>
      <div className="document-details stack">
        {document.notes.map((note) => (
          <Notice key={note}>{note}</Notice>
        ))}
        {hasFailed(document) && <Failure document={document} />}
        {expanded && <DocumentDetails document={document} />}
      </div>
    </div>
  );
}
