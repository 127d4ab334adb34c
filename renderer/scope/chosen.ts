import { create } from 'zustand';
import type { Scope } from '../../core/app/api.ts';

/** Limits chosen in this window, by chat id or `new`. Each goes to the core with the next question; `null` lifts one. */
export const useChosenScopes = create<Record<string, Scope | null | undefined>>(() => ({}));
