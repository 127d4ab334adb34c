import { ChevronDown, ChevronRight } from 'lucide-react';
import { memo } from 'react';
import { create } from 'zustand';
import { Markdown } from '../markdown/Markdown.tsx';
import { Button } from '../ui/Button.tsx';

const PREVIEW_LENGTH = 90;

function latestWords(text: string): string {
  const tail = text.length > PREVIEW_LENGTH ? text.slice(-PREVIEW_LENGTH).replace(/^\S*\s/, '… ') : text;
  return tail.replace(/\*\*|`|^#+/gm, '').toWellFormed();
}

/** By turn, so that it stays open while it is scrolled away. */
const useOpened = create<Record<number, boolean>>(() => ({}));

export const Reasoning = memo(function Reasoning(props: { turnId: number; text: string; streaming: boolean }) {
  const { turnId, text, streaming } = props;
  const open = useOpened((opened) => opened[turnId] ?? false);
  return (
    <div className="reasoning">
      <div className="reasoning-head">
        <Button
          variant="quiet"
          icon={open ? ChevronDown : ChevronRight}
          aria-expanded={open}
          onClick={() => useOpened.setState({ [turnId]: !open })}
        >
          Reasoning
        </Button>
        {streaming && !open && (
          <span className="hint truncate" aria-hidden>
            {latestWords(text)}
          </span>
        )}
      </div>
      {open && <Markdown text={text} streaming={streaming} />}
    </div>
  );
});
