import { Download, Ellipsis, Pencil, Search, Trash2 } from 'lucide-react';
import { memo, type UIEvent, useState } from 'react';
import { chatIdOf, navigate, useRoute } from '../app/route.ts';
import { IconButton } from '../ui/Button.tsx';
import { moveBetweenRows } from '../ui/focus.ts';
import { Menu, MenuItem } from '../ui/Menu.tsx';
import { ChatDialog } from './ChatDialog.tsx';
import { SearchDialog } from './SearchDialog.tsx';
import { searchChats, useChatSearch } from './search.ts';
import { useChatDialog, useChats } from './store.ts';
import './chat-list.css';

/** More than fill the tallest screen. As many again are drawn whenever the end comes near. */
const PAGE = 80;
const NEAR_END_PX = 400;

export function ChatList() {
  const { chats } = useChats();
  const openId = useRoute(({ route }) => chatIdOf(route));
  const searching = useChatSearch(({ open }) => open);
  const [count, setCount] = useState(PAGE);
  const [focusedId, setFocusedId] = useState<number>();
  const shown = chats.slice(0, count);
  // Tab stops at one chat, and the arrows reach the others.
  const tabStop = [focusedId, openId].find((id) => shown.some((chat) => chat.id === id)) ?? shown[0]?.id;

  function onScroll({ currentTarget: { scrollHeight, scrollTop, clientHeight } }: UIEvent) {
    if (count < chats.length && scrollHeight - scrollTop - clientHeight < NEAR_END_PX) setCount(count + PAGE);
  }

  return (
    <div className="chat-list">
      <header>
        <h2 className="eyebrow">Chats</h2>
        {chats.length > 0 && <IconButton icon={Search} label="Search chats" onClick={searchChats} />}
      </header>
      {chats.length === 0 && <p className="hint">Your chats are kept here.</p>}
      <ul aria-label="Chats" onScroll={onScroll} onKeyDown={moveBetweenRows}>
        {shown.map(({ id, title }) => (
          <Row
            key={id}
            id={id}
            title={title}
            isOpen={id === openId}
            isTabStop={id === tabStop}
            onFocus={setFocusedId}
          />
        ))}
      </ul>
      {searching && <SearchDialog />}
      <ChatDialog />
    </div>
  );
}

interface RowProps {
  id: number;
  title: string;
  isOpen: boolean;
  isTabStop: boolean;
  onFocus(id: number): void;
}

const Row = memo(function Row({ id: chatId, title, isOpen, isTabStop, onFocus }: RowProps) {
  const tabIndex = isTabStop ? 0 : -1;
  return (
    <li onFocus={() => onFocus(chatId)}>
      <button
        type="button"
        className="nav-item"
        title={title}
        aria-current={isOpen && 'page'}
        data-column="chat"
        tabIndex={tabIndex}
        onClick={() => navigate({ screen: 'chat', chatId })}
      >
        <span className="truncate" dir="auto">
          {title}
        </span>
      </button>
      <Menu
        label="Options"
        trigger={(props) => (
          <IconButton icon={Ellipsis} label={`Options for ${title}`} title="Options" tabIndex={tabIndex} {...props} />
        )}
      >
        <MenuItem icon={Pencil} onSelect={() => useChatDialog.setState({ chatId, action: 'rename' })}>
          Rename…
        </MenuItem>
        <MenuItem icon={Download} onSelect={() => useChatDialog.setState({ chatId, action: 'export' })}>
          Export…
        </MenuItem>
        <MenuItem icon={Trash2} onSelect={() => useChatDialog.setState({ chatId, action: 'delete' })}>
          Delete…
        </MenuItem>
      </Menu>
    </li>
  );
});
