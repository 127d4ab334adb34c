import { Trash2 } from 'lucide-react';
import { useState } from 'react';
import type { DocumentInfo } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { offerTuning, TuningLoss, useRemovalCosts } from '../tuning/TuningLoss.tsx';
import { IconButton } from '../ui/Button.tsx';
import { FormDialog } from '../ui/FormDialog.tsx';
import { Checkbox } from '../ui/fields.tsx';
import { plural } from '../ui/format.ts';
import { removeDocuments } from './store.ts';

interface Props {
  title: string;
  verb?: string;
  documents: DocumentInfo[];
  onRemoved?(): void;
  onClose(): void;
}

export function RemoveDialog({ title, verb = 'Remove', documents, onRemoved, onClose }: Props) {
  const documentIds = documents.map(({ id }) => id);
  const costs = useRemovalCosts({ documentIds });
  const them = documents.length === 1 ? 'it' : 'them';

  async function remove(form: FormData) {
    if (form.has('answers')) await request('chats.eraseAnswers', { documentIds });
    await removeDocuments(documentIds);
    onRemoved?.();
    offerTuning(costs);
  }

  return (
    <FormDialog title={title} verb={verb} danger working="Removing…" onSubmit={remove} onClose={onClose}>
      <p>
        Carrel deletes what it holds of {them}, and earlier answers lose their quotes from {them}.{' '}
        {documents.some(({ status }) => status === 'missing')
          ? 'Its copy of a missing file may be the last.'
          : 'Your own files are not touched.'}
        {documents.some(({ folderId, status }) => folderId !== undefined && status !== 'missing') &&
          ` A watched folder leaves ${them} out from now on.`}
      </p>
      {costs && costs.answers > 0 && (
        <Checkbox name="answers">
          Also erase {plural(costs.answers, 'answer')} that cited {them}, with all that the model wrote
        </Checkbox>
      )}
      <TuningLoss costs={costs} />
    </FormDialog>
  );
}

export function RemoveDocument({ document }: { document: DocumentInfo }) {
  const [asking, setAsking] = useState(false);
  return (
    <>
      <IconButton icon={Trash2} label={`Remove ${document.name}`} onClick={() => setAsking(true)} />
      {asking && (
        <RemoveDialog title={`Remove “${document.name}”`} documents={[document]} onClose={() => setAsking(false)} />
      )}
    </>
  );
}
