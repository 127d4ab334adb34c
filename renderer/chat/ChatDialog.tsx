import { useState } from 'react';
import type { ExportFormat } from '../../core/app/api.ts';
import { offerTuning, TuningLoss, useRemovalCosts } from '../tuning/TuningLoss.tsx';
import { Segmented } from '../ui/controls.tsx';
import { FormDialog } from '../ui/FormDialog.tsx';
import { Field } from '../ui/fields.tsx';
import { downloadChat } from './export.ts';
import { removeChat, renameChat, useChatDialog, useChats } from './store.ts';

const CONTENTS: Record<ExportFormat, string> = {
  markdown: 'For reading: the versions on show, with their sources.',
  json: 'For programs: every version, with its sources and their full paths.',
};

const close = () => useChatDialog.setState({}, true);

/** Renames, exports or deletes the chat that `useChatDialog` names. */
export function ChatDialog() {
  const { chatId, action } = useChatDialog();
  const title = useChats(({ chats }) => chats.find(({ id }) => id === chatId)?.title);
  const [format, setFormat] = useState<ExportFormat>('markdown');
  if (chatId === undefined || title === undefined) return null;

  if (action === 'rename') {
    const rename = (form: FormData) => renameChat(chatId, String(form.get('title')));
    return (
      <FormDialog title="Rename the chat" verb="Rename" onSubmit={rename} onClose={close}>
        <Field label="Title" name="title" dir="auto" defaultValue={title} onFocus={({ target }) => target.select()} />
      </FormDialog>
    );
  }
  if (action === 'export') {
    return (
      <FormDialog
        title={`Export “${title}”`}
        verb="Export"
        onSubmit={() => downloadChat(chatId, format)}
        onClose={close}
      >
        <div>
          <Segmented<ExportFormat>
            label="Format"
            value={format}
            options={[
              ['markdown', 'Markdown'],
              ['json', 'JSON'],
            ]}
            onChange={setFormat}
          />
        </div>
        <p>{CONTENTS[format]} The file is not encrypted.</p>
      </FormDialog>
    );
  }
  return <DeleteDialog chatId={chatId} title={title} />;
}

function DeleteDialog({ chatId, title }: { chatId: number; title: string }) {
  const costs = useRemovalCosts({ chatIds: [chatId] });
  const remove = () => removeChat(chatId).then(() => offerTuning(costs));
  return (
    <FormDialog title={`Delete “${title}”`} verb="Delete" danger onSubmit={remove} onClose={close}>
      <p>Its questions and answers, in every version, are deleted for good. Your documents stay in the library.</p>
      <TuningLoss costs={costs} />
    </FormDialog>
  );
}
