import { useState } from 'react';
import { useModels } from '../models/store.ts';
import { Reindexing, startSwitch, switchLabel } from '../queue/Embedder.tsx';
import { isOneModel, ONE_MODEL, useEmbedder } from '../queue/store.ts';
import { Button } from '../ui/Button.tsx';
import { Select } from '../ui/fields.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { OneModelCost } from './OneModelCost.tsx';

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
      below={chosen === ONE_MODEL ? <OneModelCost onSwitch={() => setChosen(undefined)} /> : <Reindexing />}
    >
      <Select aria-label="Search model" value={shown} onChange={(event) => setChosen(event.target.value)}>
        {embedders.map(({ id, title }) => (
          <option key={id} value={id}>
            {title}
          </option>
        ))}
        {isOneModel(wanted) && <option value={wanted}>Your chat model</option>}
        <option value={ONE_MODEL}>
          {isOneModel(wanted) ? 'Your chat model, after a change of it…' : 'Your chat model…'}
        </option>
      </Select>
      {shown !== wanted && shown !== ONE_MODEL && (
        <Button onClick={confirm}>{switchLabel(embedders.find(({ id }) => id === shown))}</Button>
      )}
    </SettingRow>
  );
}
