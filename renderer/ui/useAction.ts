import { useState } from 'react';
import { messageOf } from './format.ts';

/** Runs what a control starts, and keeps its failure so that it can be shown beside that control. */
export function useAction() {
  const [state, setState] = useState<{ busy: boolean; error?: string }>({ busy: false });

  async function run(action: () => Promise<unknown>): Promise<void> {
    setState({ busy: true });
    try {
      await action();
      setState({ busy: false });
    } catch (error) {
      setState({ busy: false, error: messageOf(error) });
    }
  }

  return { ...state, run };
}
