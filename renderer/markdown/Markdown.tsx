import { Square, SquareCheck } from 'lucide-react';
import { Fragment, memo, type ReactNode, useDeferredValue } from 'react';
import { CodeBlock } from './CodeBlock.tsx';
import { Formula } from './Formula.tsx';
import type { Piece, Run } from './types.ts';
import { useBlocks } from './useBlocks.ts';
import './markdown.css';

export type DrawRun = (run: Run) => ReactNode;

interface Props {
  text: string;
  /** More text is to come, so what is half written at its end is closed or held back. */
  streaming?: boolean;
  /** Draws each stretch of text. Every block is drawn again when this changes. */
  drawRun?: DrawRun;
}

const asText: DrawRun = ({ text }) => text;

export function Markdown({ text, streaming = false, drawRun = asText }: Props) {
  const blocks = useBlocks(text, streaming);
  // An answer's citations change as it ends, and drawing all of it again must not hold up the window.
  const laterDrawRun = useDeferredValue(drawRun);
  return (
    <div className="markdown">
      {blocks?.map(({ start, piece }) => <BlockView key={start} piece={piece} drawRun={laterDrawRun} />) ?? (
        <p className="markdown-waiting">{text.slice(0, 4000)}</p>
      )}
    </div>
  );
}

const BlockView = memo(function BlockView({ piece, drawRun }: { piece: Piece; drawRun: DrawRun }) {
  return draw(piece, drawRun, true);
});

function draw(piece: Piece, drawRun: DrawRun, isBlock = false): ReactNode {
  const drawAll = (pieces: Piece[]) =>
    // biome-ignore lint/suspicious/noArrayIndexKey: text only grows at its end
    pieces.map((child, index) => <Fragment key={index}>{draw(child, drawRun)}</Fragment>);
  switch (piece.type) {
    case 'run':
      return drawRun(piece);
    case 'empty':
      return <piece.tag />;
    case 'task':
      return piece.done ? <SquareCheck role="img" aria-label="Done" /> : <Square role="img" aria-label="To do" />;
    case 'formula':
      return <Formula html={piece.html} display={piece.display} />;
    case 'code':
      return (
        <CodeBlock language={piece.language} text={piece.text}>
          {drawAll(piece.children)}
        </CodeBlock>
      );
    case 'link': {
      // A label could name any address, so only the address itself is ever the link.
      const link = (
        <a href={piece.address} target="_blank" rel="noopener noreferrer" dir="ltr">
          {piece.address}
        </a>
      );
      if (piece.label.length === 0 && !piece.isImage) return link;
      return (
        <>
          {drawAll(piece.label)}{' '}
          <span className="link-address">
            ({piece.isImage && 'image, not loaded: '}
            {link})
          </span>
        </>
      );
    }
    case 'plain':
      return (
        <div className="markdown-plain">
          <p className="hint">This part is too large or too tangled to format, and is shown as it was written.</p>
          <p dir="auto">{drawRun(piece.run)}</p>
        </div>
      );
    case 'element': {
      const drawn = (
        <piece.tag className={piece.className} start={piece.firstNumber} dir={isBlock ? 'auto' : undefined}>
          {drawAll(piece.children)}
        </piece.tag>
      );
      if (piece.tag !== 'table') return drawn;
      return (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: a wide table scrolls by keyboard
        <div className="table-frame" tabIndex={0}>
          {drawn}
        </div>
      );
    }
  }
}
