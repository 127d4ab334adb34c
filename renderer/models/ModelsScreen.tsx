import type { ModelInfo } from '../../core/api.ts';
import { DraftLearning } from '../drafts/Drafts.tsx';
import { PlanCard } from '../plan/PlanCard.tsx';
import { Screen, Section } from '../ui/Screen.tsx';
import { Advanced } from './Advanced.tsx';
import { ModelChoice } from './ModelChoice.tsx';
import { ModelRow } from './ModelRow.tsx';
import { useModels } from './store.ts';
import './models.css';

export function ModelsScreen() {
  const { models } = useModels();
  return (
    <Screen title="Models" lead="They all run on this computer.">
      <Section title="In use">
        <div className="card rows">
          <ModelChoice setting="target" title="Target model" hint="Writes the answers." />
          <ModelChoice
            setting="draft"
            title="Draft model"
            hint="Guesses ahead for speed. The target checks every token, so the text is its own."
          />
          <DraftLearning />
          <Advanced />
        </div>
      </Section>
      <Section title="Memory and speed">
        <PlanCard />
      </Section>
      <ModelList title="Starter set" models={models.filter(({ starter }) => starter)} />
      <ModelList title="More models" models={models.filter(({ starter }) => !starter)} />
    </Screen>
  );
}

function ModelList({ title, models }: { title: string; models: ModelInfo[] }) {
  if (models.length === 0) return null;
  return (
    <Section title={title}>
      <ul className="card rows">
        {models.map((model) => (
          <ModelRow key={model.id} model={model} />
        ))}
      </ul>
    </Section>
  );
}
