import type { StageReport } from '../../core/app/api.ts';

export const STAGES: Record<StageReport['stage'], { title: string; purpose?: string }> = {
  decide: { title: 'Decide whether to search' },
  search: { title: 'Search and rerank' },
  abstain: { title: 'Judge the evidence', purpose: 'Declines by the pattern of the scores. Off, a plain rule does.' },
  'search-again': { title: 'Search again', purpose: 'Follows up a name where a question has several steps.' },
  select: { title: 'Pick passages', purpose: 'As many as the question needs.' },
  order: { title: 'Order sentences', purpose: 'By how much they helped a model, cut where they stop helping.' },
  prune: { title: 'Drop needless sentences', purpose: 'The rest stay word for word.' },
  concepts: { title: 'Concept compression (word surprisal)', purpose: 'Keeps names, numbers and unexpected words.' },
  figures: { title: 'Choose figures', purpose: 'Shows the charts and pictures that bear on the question.' },
  probe: {
    title: 'Ask the model which figures help',
    purpose: 'One pass over the text of each. Off, the reranker ranks them.',
  },
  ahead: { title: 'Use what was read ahead' },
  rule: { title: 'Keep the best passages, by a plain rule' },
  route: { title: 'Choose who answers', purpose: 'In Fast, a smaller model takes the easy questions.' },
  check: { title: 'Check citations', purpose: 'Marks sentences that their passage does not bear out.' },
};
