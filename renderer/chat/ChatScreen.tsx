import { Welcome } from '../welcome/Welcome.tsx';
import { Composer } from './Composer.tsx';
import { Transcript } from './Transcript.tsx';
import './chat.css';

export function ChatScreen({ chatId }: { chatId?: number }) {
  return (
    <div className="chat">
      {chatId === undefined ? <Welcome /> : <Transcript key={chatId} chatId={chatId} />}
      <Composer chatId={chatId} />
    </div>
  );
}
