import { useEffect, useRef } from 'react';
import { create } from 'zustand';

export type TurnControl = 'question' | 'edit' | 'editor' | 'previous' | 'next';

const useRequest = create<{ turnId?: number; control?: TurnControl }>(() => ({}));

/** For a control that is yet to be drawn, as that of another version is. */
export function focusInTurn(turnId: number, control: TurnControl): void {
  useRequest.setState({ turnId, control });
}

/** The `ref` of a control that `focusInTurn` can name. */
export function useTurnControl<Element extends HTMLElement>(turnId: number, control: TurnControl) {
  const element = useRef<Element>(null);
  const isWanted = useRequest((request) => request.turnId === turnId && request.control === control);
  useEffect(() => {
    if (!isWanted) return;
    const { current } = element;
    current?.focus({ preventScroll: true });
    if (current instanceof HTMLTextAreaElement) current.selectionStart = current.value.length;
    useRequest.setState({}, true);
  }, [isWanted]);
  return element;
}

export function focusComposer(): void {
  document.querySelector<HTMLElement>('.composer textarea')?.focus();
}
