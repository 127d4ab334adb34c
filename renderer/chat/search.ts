import { create } from 'zustand';

export const useChatSearch = create<{ open: boolean }>(() => ({ open: false }));

/** Opens the search across chats, with the focus in its field. */
export function searchChats(): void {
  useChatSearch.setState({ open: true });
}
