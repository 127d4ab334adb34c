import { chatIdOf, navigate, useRoute } from '../app/route.ts';
import { RemoveButton } from '../ui/RemoveButton.tsx';
import { removeChat, useChats } from './store.ts';
import './chat-list.css';

export function ChatList() {
  const { chats } = useChats();
  const openId = useRoute(({ route }) => chatIdOf(route));
  return (
    <div className="chat-list">
      <h2 className="eyebrow">Chats</h2>
      {chats.length === 0 && <p className="hint">Your chats are kept here.</p>}
      <ul aria-label="Chats">
        {chats.map(({ id, title }) => (
          <li key={id}>
            <button
              type="button"
              className="nav-item"
              title={title}
              aria-current={id === openId && 'page'}
              onClick={() => navigate({ screen: 'chat', chatId: id })}
            >
              <span className="truncate" dir="auto">
                {title}
              </span>
            </button>
            <RemoveButton verb="Delete" name={title} onConfirm={() => removeChat(id)}>
              Its questions and answers are deleted for good. Your documents stay in the library.
            </RemoveButton>
          </li>
        ))}
      </ul>
    </div>
  );
}
