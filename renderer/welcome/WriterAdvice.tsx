import { create } from 'zustand';
import { persist } from 'zustand/middleware';
import { navigate } from '../app/route.ts';
import { useChats } from '../chat/store.ts';
import { useImportingCount } from '../library/store.ts';
import { useEstimating } from '../models/estimates.ts';
import { Recommended } from '../models/Recommended.tsx';
import { useModel } from '../models/store.ts';
import { useSetting } from '../settings/store.ts';
import { Button } from '../ui/Button.tsx';
import { rescueFocus } from '../ui/focus.ts';
import { Notice } from '../ui/Notice.tsx';
import { Section } from '../ui/Screen.tsx';

const useDeclined = create(persist(() => ({ declined: false }), { name: 'carrel-upgrade' }));

/** Says when the chosen model cannot write, and offers a chat model once the starter has given an answer. */
export function WriterAdvice() {
  const model = useModel(useSetting('target'));
  const hasAsked = useChats(({ chats }) => chats.length > 0);
  // Measuring this computer has to wait until it is idle.
  const importing = useImportingCount() > 0;
  const { declined } = useDeclined();
  if (model && model.state !== 'ready') {
    return (
      <Notice tone="warning" action={<Button onClick={() => navigate({ screen: 'models' })}>Choose a model</Button>}>
        {model.title} is not available, so it cannot write answers.
      </Notice>
    );
  }
  return model?.id === 'starter' && hasAsked && !importing && !declined ? <Upgrade /> : null;
}

function Upgrade() {
  useEstimating();
  function decline() {
    useDeclined.setState({ declined: true });
    rescueFocus();
  }
  return (
    <div className="upgrade">
      <Section title="For fuller answers on this computer">
        <Recommended>
          <Button variant="quiet" onClick={decline}>
            Not now
          </Button>
        </Recommended>
      </Section>
    </div>
  );
}
