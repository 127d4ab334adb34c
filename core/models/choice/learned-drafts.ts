import type { EngineSetup, GenerateRequest, Generation, LoadedModel, UpdateRule } from '../../engine/types.ts';
import { type Database, purgeLog } from '../../store/database.ts';
import type { LearnedDraft, LearningPoint } from './draft-types.ts';

const CURVE_POINTS = 300;

/** One answer's use of a learned head. */
export interface Lesson {
  learning: NonNullable<GenerateRequest['learning']>;
  /** Keeps nothing if the head was cleared meanwhile. */
  keep(generation: Generation): void;
}

/** What drafts have learned. It holds traces of private text, so the schema drops it with its sources. */
export class LearnedDrafts {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  list(): LearnedDraft[] {
    return this.#db
      .prepare<[], Omit<LearnedDraft, 'curve'> & { curve: string }>(
        'SELECT id, target, draft, rule, curve FROM draft_heads WHERE head IS NOT NULL ORDER BY id DESC',
      )
      .all()
      .map((row) => ({ ...row, curve: JSON.parse(row.curve) as LearningPoint[] }));
  }

  /** Without an id, all of it. Returns how many heads there were. */
  forget(id?: number): number {
    const known = this.list().filter((head) => (id ?? head.id) === head.id).length;
    this.#db.prepare('DELETE FROM draft_heads WHERE id = coalesce(?, id)').run(id ?? null);
    purgeLog(this.#db);
    return known;
  }

  /** `documentIds` are those whose text is in the prompt. */
  begin(
    setup: EngineSetup,
    model: Pick<LoadedModel, 'name' | 'draftName'>,
    rule: UpdateRule,
    documentIds: number[],
  ): Lesson {
    const db = this.#db;
    const { target, draft } = setup.weights;
    const pair = JSON.stringify([target, draft?.kind === 'model' ? draft.path : 'self', rule]);
    const open = db.transaction(() => {
      const insert = 'INSERT OR IGNORE INTO draft_heads (pair, target, draft, rule) VALUES (?, ?, ?, ?)';
      db.prepare(insert).run(pair, model.name, model.draftName, rule);
      const row = db.prepare('SELECT id, head, curve FROM draft_heads WHERE pair = ?').get(pair);
      const found = row as { id: number; head: Buffer | null; curve: string };
      const note = db.prepare('INSERT OR IGNORE INTO draft_head_sources (document_id, head_id) VALUES (?, ?)');
      for (const documentId of documentIds) note.run(documentId, found.id);
      return found;
    });
    const { id, head, curve } = open.immediate();
    return {
      learning: { rule, head: head ?? undefined },
      keep({ head: learned, stats }) {
        if (!learned || !stats.learning) return;
        const point = { ...stats.learning, tokensPerPass: 1 + stats.accepted / stats.targetPasses };
        const points = [...(JSON.parse(curve) as LearningPoint[]), point].slice(-CURVE_POINTS);
        db.prepare('UPDATE draft_heads SET head = ?, curve = ? WHERE id = ?').run(learned, JSON.stringify(points), id);
      },
    };
  }
}
