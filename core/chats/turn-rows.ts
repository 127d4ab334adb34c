import type { Answer, Rating } from '../answer/answer.ts';
import { emptyAnswer } from '../answer/progress.ts';
import { ReasoningSplitter } from '../engine/reasoning.ts';
import { applyEdits } from '../text/drafted-text.ts';
import type { Turn } from './types.ts';

/** A turn's own columns and its versions. A first question has no parent, so its versions are found by their chat. */
export const TURN_COLUMNS = `turns.*, (
  SELECT json_group_array(version.id ORDER BY version.id) FROM turns AS version INDEXED BY turns_by_parent
  WHERE version.parent_id IS turns.parent_id AND version.chat_id = turns.chat_id
) AS versions`;

export interface TurnRow {
  id: number;
  chat_id: number;
  parent_id: number | null;
  versions: string;
  question: string;
  status: Turn['status'];
  answer: string;
  details: string;
  failure: string | null;
  rating: Rating | null;
  correction: string | null;
  created_at: number;
}

/** Before schema 6, a model's reasoning was stored as the opening of its answer. */
function withReasoningApart(answer: Answer): Answer {
  if (answer.reasoning !== undefined || !answer.text.startsWith('<think>')) return answer;
  const { reasoning, text } = new ReasoningSplitter().push(answer.text);
  const rest = applyEdits(answer, [{ start: 0, end: answer.text.length - text.length, text: '' }]);
  return { ...answer, ...rest, reasoning: reasoning.trim() };
}

/** Without its steps. */
export function toTurn(row: TurnRow): Turn {
  const { id, parent_id, question, status, failure, rating, correction } = row;
  return {
    id,
    chatId: row.chat_id,
    ...(parent_id && { parentId: parent_id }),
    versions: JSON.parse(row.versions),
    question,
    status,
    answer: withReasoningApart({ ...emptyAnswer(), ...JSON.parse(row.details), text: row.answer }),
    ...(failure && { failure: JSON.parse(failure) }),
    ...(rating && { rating }),
    ...(correction && { correction }),
    createdAt: row.created_at,
  };
}
