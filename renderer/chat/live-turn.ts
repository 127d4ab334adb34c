import type { Answer, AnswerEvent, Step, Turn } from '../../core/app/api.ts';

/** A turn with what is known only from its events while it runs. */
export interface LiveTurn extends Turn {
  steps: Step[];
  prompt?: { done: number; total: number };
}

export function toLiveTurn(turn: Turn): LiveTurn {
  return { ...turn, steps: turn.answer.stats?.steps ?? [] };
}

function appendText({ text, draftedRanges }: Answer, added: string, drafted: boolean): Partial<Answer> {
  const longer = text + added;
  if (!drafted) return { text: longer };
  const last = draftedRanges.at(-1);
  if (last?.[1] === text.length)
    return { text: longer, draftedRanges: draftedRanges.with(-1, [last[0], longer.length]) };
  return { text: longer, draftedRanges: [...draftedRanges, [text.length, longer.length]] };
}

export function applyEvent(turn: LiveTurn, event: AnswerEvent): LiveTurn {
  const { answer } = turn;
  switch (event.type) {
    case 'text':
      return { ...turn, answer: { ...answer, ...appendText(answer, event.text, event.drafted) } };
    case 'reasoning':
      return { ...turn, answer: { ...answer, reasoning: (answer.reasoning ?? '') + event.text } };
    case 'context':
      return { ...turn, answer: { ...answer, context: event.context } };
    case 'sources':
      return { ...turn, answer: { ...answer, citations: event.citations } };
    case 'phase': {
      const others = answer.timeline.filter(({ name }) => name !== event.phase.name);
      const timeline = [...others, event.phase].sort((a, b) => a.startMs - b.startMs);
      return { ...turn, answer: { ...answer, timeline } };
    }
    case 'step':
      return { ...turn, steps: [...turn.steps, event.step] };
    case 'prompt':
      return { ...turn, prompt: event };
  }
}
