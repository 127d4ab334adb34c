import { ArrowRight } from 'lucide-react';
import questions from '../../resources/samples/questions.json' with { type: 'json' };
import { ask } from '../chat/store.ts';
import { isReadable, useLibrary } from '../library/store.ts';
import { showError } from '../ui/Toasts.tsx';
import { useAction } from '../ui/useAction.ts';

declare const SAMPLE_NAMES: string[];

/** Questions that the sample documents answer, offered while all of those are in the library. */
export function Suggestions() {
  const hasSamples = useLibrary(({ documents }) =>
    SAMPLE_NAMES.every((name) => documents.some((document) => document.name === name && isReadable(document))),
  );
  const { run, busy } = useAction();
  if (!hasSamples) return null;
  return (
    <ul className="suggestions" aria-label="Suggested questions">
      {questions.map((question) => (
        <li key={question}>
          <button
            type="button"
            className="card"
            disabled={busy}
            onClick={() => run(() => ask(question).catch(showError))}
          >
            {question}
            <ArrowRight aria-hidden />
          </button>
        </li>
      ))}
    </ul>
  );
}
