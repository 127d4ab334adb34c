import library from './001-library.ts';
import chats from './002-chats.ts';
import collections from './003-collections.ts';
import quotes from './003-quotes.ts';
import search from './004-search.ts';
import draftHeads from './005-draft-heads.ts';
import branches from './006-branches.ts';
import graphs from './007-graphs.ts';
import figures from './008-figures.ts';
import tuning from './009-tuning.ts';
import identity from './010-identity.ts';
import smallDigits from './011-small-digits.ts';
import chatCaches from './012-chat-caches.ts';

/** Entry N takes the schema from version N to N + 1. Released entries never change: add to the end. */
export const migrations: readonly string[] = [
  library,
  chats,
  collections + quotes,
  search,
  draftHeads,
  branches,
  graphs,
  figures,
  tuning,
  identity,
  smallDigits,
  chatCaches,
];
