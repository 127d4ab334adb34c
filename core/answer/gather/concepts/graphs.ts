// The user's own AMR graphs, kept as spans of the passages that hold their sentences, and removed with those.

import { setImmediate } from 'node:timers/promises';
import { CarrelError } from '../../../base/errors.ts';
import { inBatches } from '../../../learning/maths.ts';
import { keywordScores } from '../../../search/keywords.ts';
import { storedPassages } from '../../../search/passages.ts';
import type { Database } from '../../../store/database.ts';
import type { Span } from '../../../text/sentences.ts';
import { terms } from '../../../text/words.ts';
import type { Concept } from './concepts.ts';
import { type Graph, labelsOf, parsePenman } from './penman.ts';
import { NEGATION, wordsIn } from './word-spans.ts';

const LONGEST_GRAPH_FILE = 5_000_000;
const PASSAGES_TRIED = 20;
/** Other requests wait meanwhile. */
const GRAPHS_AT_ONCE = 10;

/** Nodes that have no words in the sentence are dropped. */
export function alignConcepts({ root, logChances }: Graph, text: string, sentence: Span): Concept[] {
  const free = new Set(wordsIn(text).filter(({ start, end }) => sentence.start <= start && end <= sentence.end));
  const stem = (word: string): string => [...terms(word)].join('') || word.toLowerCase();
  const concepts = labelsOf(root).flatMap(({ text: label, kind, variable = '' }) => {
    const nats = Object.hasOwn(logChances, variable) ? logChances[variable]?.map((value) => -value) : undefined;
    return wordsIn(label).flatMap(({ word: wanted }) => {
      const found = free
        .values()
        .find(({ word }) => (kind === 'negation' ? NEGATION.test(word) : stem(word) === stem(wanted)));
      if (!found) return [];
      free.delete(found);
      return { start: found.start, end: found.end, isVital: kind !== 'word', nats };
    });
  });
  return concepts.sort((a, b) => a.start - b.start);
}

/** Nothing is stored unless all of it can be read. */
export async function importGraphs(db: Database, penman: string): Promise<{ graphs: number; matched: number }> {
  if (penman.length > LONGEST_GRAPH_FILE) {
    throw new CarrelError(
      'too-large',
      `Graphs are imported up to ${LONGEST_GRAPH_FILE.toLocaleString('en')} characters at a time.`,
    );
  }
  const graphs = parsePenman(penman);
  if (graphs.length === 0) throw new CarrelError('invalid-input', 'The file holds no PENMAN graph.');
  const save = db.prepare('INSERT OR REPLACE INTO concept_graphs (chunk_id, start, end, concepts) VALUES (?, ?, ?, ?)');
  const place = (graph: Graph): boolean => {
    // Parsers put spaces around punctuation, and pages break lines.
    const pattern = new RegExp(graph.sentence.split(/\s+/).map(RegExp.escape).join('\\s*'), 'i');
    const saved = [...keywordScores(db, graph.sentence, PASSAGES_TRIED).keys()].filter((chunkId) => {
      const text = storedPassages(db, [chunkId])[0]?.text ?? '';
      const match = pattern.exec(text);
      if (!match) return false;
      const span = { start: match.index, end: match.index + match[0].length };
      return save.run(chunkId, span.start, span.end, JSON.stringify(alignConcepts(graph, text, span)));
    });
    return saved.length > 0;
  };
  let matched = 0;
  for (const batch of inBatches(graphs, GRAPHS_AT_ONCE)) {
    matched += db.transaction(() => batch.filter(place).length).immediate();
    await setImmediate();
  }
  return { graphs: graphs.length, matched };
}

export function importedConcepts(db: Database, chunkId: number): (Span & { concepts: Concept[] })[] {
  return db
    .prepare<[number], Span & { concepts: string }>(
      'SELECT start, end, concepts FROM concept_graphs WHERE chunk_id = ?',
    )
    .all(chunkId)
    .map((row) => ({ ...row, concepts: JSON.parse(row.concepts) }));
}
