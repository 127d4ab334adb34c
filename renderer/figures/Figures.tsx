import { Eye, ImageOff, ScanText } from 'lucide-react';
import type { CitedFigure } from '../../core/app/api.ts';
import { useLibrary } from '../library/store.ts';
import { openFigure, useViewer } from '../viewer/store.ts';
import { useFigure } from './useFigure.ts';
import './figures.css';

const SEEN = {
  viewed: { Icon: Eye, words: 'Viewed' },
  read: { Icon: ScanText, words: 'Read from its text' },
};

export function Figures({ figures }: { figures: CitedFigure[] }) {
  return (
    <div className="figures">
      <h3 className="eyebrow">Figures</h3>
      <ul aria-label="Figures">
        {figures.map((figure) => (
          <Thumbnail key={figure.id} figure={figure} />
        ))}
      </ul>
    </div>
  );
}

function Thumbnail({ figure }: { figure: CitedFigure }) {
  const loaded = useFigure(figure);
  const open = useViewer(({ place }) => place?.figure === figure);
  const pageCount = useLibrary(({ documents }) => documents.find(({ id }) => id === figure.documentId)?.pageCount);
  const { Icon, words } = SEEN[figure.seen];
  return (
    <li>
      <button type="button" className="source thumbnail" aria-current={open} onClick={() => openFigure(figure)}>
        <span className="thumbnail-image">
          {loaded && <img src={loaded.address} alt="" />}
          {loaded === null && <ImageOff aria-hidden />}
        </span>
        <span className="source-name">
          <span className="truncate">{figure.name}</span>
          {pageCount !== 1 && <span className="hint">page {figure.page}</span>}
        </span>
        <span className="source-quote" dir="auto">
          {loaded === null ? 'This figure is no longer in the library.' : loaded?.caption}
        </span>
        <span className="row hint">
          <Icon aria-hidden />
          {words}
        </span>
      </button>
    </li>
  );
}

/** For a page that is shown as text, which has no picture of its own. */
export function FigurePlate({ figure }: { figure: CitedFigure }) {
  const loaded = useFigure(figure);
  return loaded && <img className="figure-plate" src={loaded.address} alt={loaded.caption || 'The cited figure'} />;
}
