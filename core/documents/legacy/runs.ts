// The older formats and OpenDocument's sheets and slides give whole lists of runs, and their fonts by name.
import { Runs, type Shift } from '../runs.ts';
import { symbolFont } from '../symbol-fonts.ts';

export interface Look {
  position?: Shift;
  isStruck?: boolean;
  isHidden?: boolean;
  font?: string;
}

export interface Run extends Look {
  text: string;
}

export function joinRuns(all: Iterable<Run>): string {
  const runs = new Runs();
  for (const { text, position, isStruck, isHidden, font } of all)
    runs.add(text, { shift: position, struck: isStruck, hidden: isHidden, symbols: symbolFont(font) });
  return runs.take();
}
