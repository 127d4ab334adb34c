// What one-model search keeps of each model. A trigger erases the heads with any document that they learned from.
import { pack, unpack } from '../../base/packing.ts';
import type { Database } from '../../store/database.ts';
import { libraryChanged } from '../tunings.ts';
import type { Heads } from './heads.ts';
import type { Calibration } from './ranker.ts';

export class StoredLayers {
  readonly #db: Database;
  /** A calibration never changes, and is large. */
  #held?: { id: string; calibration: Calibration };

  constructor(db: Database) {
    this.#db = db;
  }

  calibration(id: string): Calibration | undefined {
    if (this.#held?.id !== id) {
      const blob = this.#db
        .prepare<[string], Buffer>('SELECT calibration FROM model_layers WHERE id = ?')
        .pluck()
        .get(id);
      this.#held = blob && { id, calibration: unpack(blob) };
    }
    return this.#held?.calibration;
  }

  /** The first one stays, since stored vectors may depend on it. */
  saveCalibration(id: string, calibration: Calibration): void {
    this.#db.prepare('INSERT OR IGNORE INTO model_layers (id, calibration) VALUES (?, ?)').run(id, pack(calibration));
  }

  heads(id: string): Heads | undefined {
    const json = this.#db
      .prepare<[string], string | null>('SELECT heads FROM model_layers WHERE id = ?')
      .pluck()
      .get(id);
    return json ? JSON.parse(json) : undefined;
  }

  saveHeads(id: string, heads: Heads, documentIds: number[]): void {
    const db = this.#db;
    db.transaction(() => {
      db.prepare('DELETE FROM model_layer_sources WHERE layers_id = ?').run(id);
      const { changes } = db
        .prepare(
          'INSERT INTO model_layer_sources SELECT id, ? FROM documents WHERE id IN (SELECT value FROM json_each(?))',
        )
        .run(id, JSON.stringify(documentIds));
      if (changes < documentIds.length) throw libraryChanged();
      db.prepare('UPDATE model_layers SET heads = ? WHERE id = ?').run(JSON.stringify(heads), id);
    }).immediate();
  }
}
