import { useState } from 'react';
import { useModels } from '../models/store.ts';
import { Reindexing, startSwitch, switchLabel } from '../queue/Embedder.tsx';
import { useEmbedder } from '../queue/store.ts';
import { Button } from '../ui/Button.tsx';
import { Select } from '../ui/fields.tsx';
import { SettingRow } from '../ui/Screen.tsx';

export function SearchModel() {
  const { embedder } = useEmbedder();
  const embedders = useModels().models.filter(({ role, state }) => role === 'embed' && state !== 'missing');
  const [chosen, setChosen] = useState<string>();
  if (!embedder) return null;
  const wanted = embedder.next?.model ?? embedder.model;
  const shown = chosen ?? wanted;

  function confirm() {
    startSwitch(shown);
    setChosen(undefined);
  }

  return (
    <SettingRow
      title="Search model"
      hint="Finds passages by meaning. A change indexes the library again, while search goes on."
      below={<Reindexing />}
    >
      <Select aria-label="Search model" value={shown} onChange={(event) => setChosen(event.target.value)}>
        {embedders.map(({ id, title }) => (
          <option key={id} value={id}>
            {title}
          </option>
        ))}
      </Select>
      {shown !== wanted && <Button onClick={confirm}>{switchLabel(embedders.find(({ id }) => id === shown))}</Button>}
    </SettingRow>
  );
}
