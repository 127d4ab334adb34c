import { ChevronLeft, ChevronRight, Pencil } from 'lucide-react';
import { memo } from 'react';
import type { Turn } from '../../core/app/api.ts';
import { Button, IconButton } from '../ui/Button.tsx';
import { Notice } from '../ui/Notice.tsx';
import { showError } from '../ui/Toasts.tsx';
import { useAction } from '../ui/useAction.ts';
import { askAgain, showTurn, useEdits, useIsAnswering } from './turn-actions.ts';
import { focusInTurn, useTurnControl } from './turn-focus.ts';

const LONG_QUESTION = 200;

type Props = Pick<Turn, 'id' | 'chatId' | 'question' | 'versions'>;

export const Question = memo(function Question(props: Props) {
  const edit = useEdits((edits) => edits[props.id]);
  return edit === undefined ? <Asked {...props} /> : <Editor id={props.id} text={edit} />;
});

function Asked({ id, chatId, question, versions }: Props) {
  const isLong = question.length > LONG_QUESTION;
  return (
    <div className="question-row">
      <h2
        ref={useTurnControl(id, 'question')}
        className="question"
        dir="auto"
        data-long={isLong}
        tabIndex={isLong ? 0 : -1}
      >
        {question}
      </h2>
      <div className="question-tools">
        {versions.length > 1 && <Versions id={id} chatId={chatId} versions={versions} />}
        <IconButton
          ref={useTurnControl(id, 'edit')}
          icon={Pencil}
          label="Edit question"
          onClick={() => {
            useEdits.setState({ [id]: question });
            focusInTurn(id, 'editor');
          }}
        />
      </div>
    </div>
  );
}

function Versions({ id, chatId, versions }: Omit<Props, 'question'>) {
  const answering = useIsAnswering();
  const at = versions.indexOf(id);
  const step = (control: 'previous' | 'next', otherId: number | undefined) => ({
    // A disabled button would drop the focus at either end.
    'aria-disabled': answering || otherId === undefined,
    onClick: () => answering || otherId === undefined || showTurn(chatId, otherId, control).catch(showError),
  });
  return (
    <fieldset className="versions hint" aria-label={`Version ${at + 1} of ${versions.length}`}>
      <IconButton
        ref={useTurnControl(id, 'previous')}
        icon={ChevronLeft}
        label="Previous version"
        {...step('previous', versions[at - 1])}
      />
      {at + 1} of {versions.length}
      <IconButton
        ref={useTurnControl(id, 'next')}
        icon={ChevronRight}
        label="Next version"
        {...step('next', versions[at + 1])}
      />
    </fieldset>
  );
}

function Editor({ id, text }: { id: number; text: string }) {
  const { run, busy, error } = useAction();
  const canSend = !useIsAnswering() && !busy && text.trim() !== '';
  const send = () => canSend && run(() => askAgain(id, text.trim()));

  function cancel() {
    useEdits.setState({ [id]: undefined });
    focusInTurn(id, 'edit');
  }

  return (
    <div className="question-editor stack">
      <textarea
        ref={useTurnControl(id, 'editor')}
        className="input"
        aria-label="New wording"
        dir="auto"
        value={text}
        onChange={(event) => useEdits.setState({ [id]: event.target.value })}
        onKeyDown={(event) => {
          if (event.nativeEvent.isComposing) return;
          if (event.key === 'Escape') cancel();
          else if (event.key === 'Enter' && !event.shiftKey) void send();
          else return;
          event.preventDefault();
          event.stopPropagation();
        }}
      />
      {error && <Notice tone="error">{error}</Notice>}
      <div className="row">
        <span className="hint grow">The earlier version is kept.</span>
        <Button onClick={cancel}>Cancel</Button>
        <Button variant="primary" aria-disabled={!canSend} onClick={send}>
          Send
        </Button>
      </div>
    </div>
  );
}
