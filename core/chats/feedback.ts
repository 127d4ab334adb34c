import type { Answer, Feedback, Remark } from '../answer/answer.ts';
import type { Database } from '../store/database.ts';

const LONGEST_QUESTION = 1000;

const WITH_FEEDBACK = `FROM turns WHERE status IN ('done', 'stopped') AND length(question) <= ${LONGEST_QUESTION}
  AND (rating IS NOT NULL OR correction IS NOT NULL OR id IN (SELECT turn_id FROM opened_citations))`;

type Row = Omit<Remark, 'citations' | 'opened'> & Record<'details' | 'opened', string>;

function toRemark({ details, opened, question, ...rest }: Row): Remark {
  const { citations = [], searchedFor }: Partial<Answer> = JSON.parse(details);
  return { ...rest, question: searchedFor ?? question, citations, opened: JSON.parse(opened) };
}

/** The thumbs, opened citations and corrections in the chats. */
export function feedbackIn(db: Database): Feedback {
  return {
    count: () => db.prepare(`SELECT count(DISTINCT question) ${WITH_FEEDBACK}`).pluck().get() as number,
    latest: (most) =>
      db
        .prepare<[number], Row>(
          `SELECT id AS turnId, question, details, rating, correction,
             (SELECT json_group_array(number) FROM opened_citations WHERE turn_id = id) AS opened
           ${WITH_FEEDBACK} ORDER BY id DESC LIMIT ?`,
        )
        .all(most)
        .map(toRemark),
  };
}
