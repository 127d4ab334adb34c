import { useCallback } from 'react';
import type { Answer, Citation } from '../../core/app/api.ts';
import { type DrawRun, Markdown } from '../markdown/Markdown.tsx';
import { useSetting } from '../settings/store.ts';
import { openCitation } from '../viewer/store.ts';
import { toSegments } from './segments.ts';

const NO_RANGES: Answer['draftedRanges'] = [];

export function AnswerText({ answer }: { answer: Answer }) {
  const draftedRanges = useSetting('showDrafted') ? answer.draftedRanges : NO_RANGES;
  const { text, citations, unsupportedRanges = NO_RANGES } = answer;
  // A running answer does not name its model yet.
  const decoding = answer.timeline.find(({ name }) => name === 'decode');

  const drawRun = useCallback<DrawRun>(
    (run) =>
      toSegments(
        { text: run.text, citations: run.isCode ? [] : citations, draftedRanges, unsupportedRanges },
        run.start,
      ).map((segment) => {
        if ('citation' in segment) return <CitationButton key={segment.start} citation={segment.citation} />;
        const words = segment.drafted ? <mark key={segment.start}>{segment.text}</mark> : segment.text;
        if (!segment.unsupported) return words;
        return (
          <u key={segment.start} className="unsupported" title="Your documents do not seem to bear this out">
            {words}
          </u>
        );
      }),
    [citations, draftedRanges, unsupportedRanges],
  );

  return (
    <div className="answer-text" data-abstained={answer.abstained}>
      {answer.model || decoding ? (
        <Markdown text={text} streaming={decoding && decoding.durationMs === undefined} drawRun={drawRun} />
      ) : (
        <p dir="auto">{drawRun({ type: 'run', text, start: 0 })}</p>
      )}
    </div>
  );
}

function CitationButton({ citation }: { citation: Citation }) {
  return (
    <button
      type="button"
      className="citation-number"
      aria-label={`Citation ${citation.number}: ${citation.name}, page ${citation.page}`}
      title={`${citation.name}, page ${citation.page}`}
      onClick={() => openCitation(citation)}
    >
      {citation.number}
    </button>
  );
}
