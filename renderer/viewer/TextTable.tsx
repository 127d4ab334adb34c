import type { Span } from './locate.ts';
import { Marked } from './Marked.tsx';

const SHORT_CELL = 24;
/** A figure, but not a year, which may well head a column. */
const FIGURE = /^(?!(?:19|20)\d\d$)[^\p{L}]*\d[^\p{L}]*$/u;

export function TextTable({ text, rows, passage }: { text: string; rows: Span[][]; passage?: Span }) {
  const hasHeader = rows[0]?.every(
    ({ start, end }) => end - start > SHORT_CELL || !FIGURE.test(text.slice(start, end)),
  );
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <div className="text-table" tabIndex={0} dir="auto">
      <table>
        <tbody>
          {rows.map((cells, index) => {
            const Cell = hasHeader && index === 0 ? 'th' : 'td';
            return (
              <tr key={cells[0]?.start}>
                {cells.map((cell) => (
                  <Cell key={cell.start} data-length={cell.end - cell.start > SHORT_CELL ? 'long' : 'short'}>
                    <Marked text={text} span={cell} passage={passage} />
                  </Cell>
                ))}
              </tr>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}
