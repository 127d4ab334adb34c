import type { Answer } from '../../core/api.ts';
import { useSetting } from '../settings/store.ts';
import { openCitation } from '../viewer/store.ts';
import { toSegments } from './segments.ts';

export function AnswerText({ answer }: { answer: Answer }) {
  const showDrafted = useSetting('showDrafted');
  const segments = toSegments(showDrafted ? answer : { ...answer, draftedRanges: [] });
  return (
    <p className="answer-text" dir="auto" data-abstained={answer.abstained}>
      {segments.map((segment) => {
        if (!('citation' in segment)) {
          return segment.drafted ? <mark key={segment.start}>{segment.text}</mark> : segment.text;
        }
        const { citation } = segment;
        return (
          <button
            key={segment.start}
            type="button"
            className="citation-number"
            aria-label={`Citation ${citation.number}: ${citation.name}, page ${citation.page}`}
            title={`${citation.name}, page ${citation.page}`}
            onClick={() => openCitation(citation)}
          >
            {citation.number}
          </button>
        );
      })}
    </p>
  );
}
