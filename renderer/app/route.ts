import { create } from 'zustand';
import { createJSONStorage, persist } from 'zustand/middleware';

export type Route = { screen: 'chat'; chatId?: number } | { screen: 'library' | 'models' | 'privacy' | 'settings' };

/** Kept for the window's lifetime, so that a reload comes back to the same place. */
export const useRoute = create(
  persist<{ route: Route }>(() => ({ route: { screen: 'chat' } }), {
    name: 'carrel-route',
    storage: createJSONStorage(() => sessionStorage),
  }),
);

export function navigate(route: Route): void {
  useRoute.setState({ route });
}

export function chatIdOf(route: Route): number | undefined {
  return route.screen === 'chat' ? route.chatId : undefined;
}
