import { MessageSquare, Tags, Trash2 } from 'lucide-react';
import { useState } from 'react';
import type { DocumentInfo } from '../../core/app/api.ts';
import { AssignDialog } from '../collections/AssignDialog.tsx';
import { askAbout } from '../scope/store.ts';
import { Button } from '../ui/Button.tsx';
import { Checkbox, Select } from '../ui/fields.tsx';
import { plural } from '../ui/format.ts';
import type { Order } from './listing.ts';
import { RemoveDialog } from './RemoveDialog.tsx';
import { select, useLibraryView } from './view.ts';

const idsOf = (documents: DocumentInfo[]) => documents.map(({ id }) => id);

/** Acts only on what the search and the filter list, never on a selected document that they hide. */
export function SelectionBar({ listed }: { listed: DocumentInfo[] }) {
  const { selected, order } = useLibraryView();
  const [assigning, setAssigning] = useState(false);
  const [removing, setRemoving] = useState<DocumentInfo[]>();
  const chosen = listed.filter(({ id }) => selected.has(id));
  const some = chosen.length > 0;
  return (
    <div className="row selection-bar">
      <Checkbox
        ref={(box) => {
          if (box) box.indeterminate = some && chosen.length < listed.length;
        }}
        aria-label="Select all"
        checked={chosen.length === listed.length}
        onChange={() => select(idsOf(listed), !some)}
      >
        <span className="hint" role="status">
          {some ? `${chosen.length.toLocaleString('en')} selected` : plural(listed.length, 'document')}
        </span>
      </Checkbox>
      {!some && listed.length > 1 && (
        <Select
          aria-label="Order"
          value={order}
          onChange={({ target }) => useLibraryView.setState({ order: target.value as Order })}
        >
          <option value="name">By name</option>
          <option value="newest">Newest first</option>
          <option value="largest">Largest first</option>
        </Select>
      )}
      {some && (
        <div className="row">
          <Button variant="quiet" icon={MessageSquare} onClick={() => askAbout({ documentIds: idsOf(chosen) })}>
            Ask about these
          </Button>
          <Button variant="quiet" icon={Tags} onClick={() => setAssigning(true)}>
            Collections…
          </Button>
          <Button variant="quiet" icon={Trash2} onClick={() => setRemoving(chosen)}>
            Remove…
          </Button>
        </div>
      )}
      {assigning && <AssignDialog documents={chosen} onClose={() => setAssigning(false)} />}
      {removing && (
        <RemoveDialog
          title={`Remove ${plural(removing.length, 'document')}`}
          documents={removing}
          onClose={() => setRemoving(undefined)}
        />
      )}
    </div>
  );
}
