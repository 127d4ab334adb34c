import { emptyStats } from '../engine/stats.ts';
import { append } from '../text/drafted-text.ts';
import type { Answer, AnswerEvent } from './answer.ts';

export function emptyAnswer(): Answer {
  return { text: '', abstained: false, citations: [], draftedRanges: [], timeline: [], notes: [] };
}

/** Brings an unfinished answer up to date. Its statistics are what the events tell, until the engine gives its own. */
export function applyEvent(answer: Answer, event: AnswerEvent): void {
  if (event.type === 'sources') {
    answer.citations = event.citations;
    answer.documentsRead = [...new Set(event.citations.map(({ documentId }) => documentId))];
  } else if (event.type === 'text') append(answer, event.text, event.drafted);
  else if (event.type === 'reasoning') answer.reasoning = (answer.reasoning ?? '') + event.text;
  else if (event.type === 'context') answer.context = event.context;
  else if (event.type === 'phase') {
    const index = answer.timeline.findIndex(({ name }) => name === event.phase.name);
    answer.timeline[index < 0 ? answer.timeline.length : index] = event.phase;
    if (event.phase.name === 'prompt' && answer.stats) {
      answer.stats.promptMs = event.phase.durationMs ?? 0;
      answer.stats.firstTokenMs = answer.stats.promptMs;
    }
  } else if (event.type === 'prompt') {
    answer.stats ??= emptyStats();
    answer.stats.promptTokens = event.total;
  } else {
    const { step } = event;
    answer.stats ??= emptyStats();
    const { stats } = answer;
    stats.steps.push(step);
    stats.targetPasses++;
    // The first token comes from the prompt's pass.
    stats.outputTokens = Math.max(stats.outputTokens, 1) + step.emitted;
    stats.drafted += step.drafted;
    stats.accepted += step.accepted;
    stats.bytesRead += step.bytesRead;
    const ms = stats.steps.reduce((sum, { draftMs, verifyMs, diskMs }) => sum + draftMs + verifyMs + diskMs, 0);
    stats.tokensPerSecond = ms > 0 ? ((stats.outputTokens - 1) * 1000) / ms : 0;
  }
}

/** Closes an answer that broke off: it keeps the passages that its text cites, and no phase is left running. */
export function closeUnfinished(answer: Answer, elapsedMs: number): Answer {
  return {
    ...answer,
    citations: answer.citations.filter(({ number }) => answer.text.includes(`[${number}]`)),
    timeline: answer.timeline.map((phase) => ({ durationMs: Math.max(0, elapsedMs - phase.startMs), ...phase })),
  };
}
