import { DraftLearning } from '../drafts/Drafts.tsx';
import { PlanCard } from '../plan/PlanCard.tsx';
import { ServerCard } from '../remote/ServerCard.tsx';
import { useSetting } from '../settings/store.ts';
import { CalibrationRow } from '../speed/Calibration.tsx';
import { Screen, Section } from '../ui/Screen.tsx';
import { CautionRow } from '../why/StageSettings.tsx';
import { Advanced } from './Advanced.tsx';
import { useEstimating } from './estimates.ts';
import { AboutEstimates } from './Fit.tsx';
import { ModelChoice } from './ModelChoice.tsx';
import { ModelList } from './ModelRow.tsx';
import { Places } from './Places.tsx';
import { Recommended } from './Recommended.tsx';
import { Repository } from './Repository.tsx';
import { useModels } from './store.ts';
import './models.css';

export function ModelsScreen() {
  const catalogue = useModels().models.filter(({ origin }) => origin === 'catalogue');
  const onServer = useSetting('target') === 'server';
  useEstimating();
  return (
    <Screen
      title="Models"
      lead={onServer ? 'Your own server writes the answers. Search runs here.' : 'They all run on this computer.'}
    >
      <Section title="In use">
        <div className="card rows">
          <ModelChoice setting="target" title="Target model" hint="Writes the answers." />
          {!onServer && (
            <>
              <ModelChoice
                setting="draft"
                title="Draft model"
                hint="Guesses ahead for speed. The target checks every token, so the text is its own."
              />
              <DraftLearning />
              <CalibrationRow />
            </>
          )}
          <CautionRow />
          <Advanced onServer={onServer} />
        </div>
      </Section>
      <Section title="Recommended for this computer">
        <Recommended />
      </Section>
      {!onServer && (
        <Section title="Memory and speed">
          <PlanCard />
        </Section>
      )}
      <Section title="Chat models">
        <ModelList label="Chat models" models={catalogue.filter(({ chat }) => chat)} />
        <AboutEstimates />
      </Section>
      <Section title="From Hugging Face">
        <Repository />
      </Section>
      <Section title="On this computer">
        <Places />
      </Section>
      <Section title="Your own server">
        <ServerCard />
      </Section>
      <Section title="Starter set">
        <ModelList label="Starter set" models={catalogue.filter(({ starter }) => starter)} />
      </Section>
      <Section title="Drafts and small models">
        <ModelList
          label="Drafts and small models"
          models={catalogue.filter(({ starter, chat }) => !starter && !chat)}
        />
      </Section>
    </Screen>
  );
}
