import { useEffect, useRef, useState } from 'react';
import type { Input, Plan } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { messageOf } from '../ui/format.ts';

type Question = Input<'plan.get'>;

/**
 * The plan for `question`, asked again whenever `key` changes. One request is out at a time and only the newest waits,
 * so a dragged slider never builds a backlog. The last plan stays on show meanwhile.
 */
export function usePlan(question: Question, key: string) {
  const [state, setState] = useState<{ plan?: Plan; error?: string; busy: boolean }>({ busy: true });
  const queue = useRef<{ next?: Question; asking: boolean }>({ asking: false }).current;

  async function ask(next: Question): Promise<void> {
    queue.next = next;
    if (queue.asking) return;
    queue.asking = true;
    setState((before) => ({ ...before, busy: true }));
    while (queue.next) {
      const asked = queue.next;
      queue.next = undefined;
      const result = await request('plan.get', asked).then(
        (plan) => ({ plan }),
        (error) => ({ error: messageOf(error) }),
      );
      setState({ ...result, busy: queue.next !== undefined });
    }
    queue.asking = false;
  }

  // biome-ignore lint/correctness/useExhaustiveDependencies: `key` stands for all that the plan depends on
  useEffect(() => void ask(question), [key]);

  return { ...state, refresh: (measureAgain = false) => ask({ ...question, measureAgain }) };
}
