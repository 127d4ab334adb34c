import { Plus } from 'lucide-react';
import { Button } from '../ui/Button.tsx';
import { showError } from '../ui/Toasts.tsx';
import { addSamples, pickDocuments } from './import.ts';

export function AddButtons({ primary }: { primary: boolean }) {
  return (
    <div className="row">
      <Button variant={primary ? 'primary' : 'plain'} icon={Plus} onClick={pickDocuments}>
        Choose files
      </Button>
      <Button variant="quiet" onClick={() => addSamples().catch(showError)}>
        Use the samples
      </Button>
    </div>
  );
}
