import { done, type Handlers } from '../handlers.ts';
import type { Tuner } from './tuner.ts';

export function tuningHandlers(tuner: Tuner): Handlers<'tuning'> {
  return {
    'tuning.get': () => tuner.status(),
    'tuning.start': (options) => tuner.start(options),
    'tuning.pause': () => done(tuner.pause()),
    'tuning.undo': () => done(tuner.undo()),
  };
}
