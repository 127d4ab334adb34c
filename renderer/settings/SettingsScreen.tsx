import { ShortcutsRow } from '../app/ShortcutList.tsx';
import { LocalApi } from '../serving/LocalApi.tsx';
import { Segmented } from '../ui/controls.tsx';
import { Notice } from '../ui/Notice.tsx';
import { Screen, Section, SettingRow } from '../ui/Screen.tsx';
import { Backup, Restore } from './Backup.tsx';
import { Encryption } from './Encryption.tsx';
import { OcrLanguages } from './OcrLanguages.tsx';
import { SearchModel } from './SearchModel.tsx';
import { setPreference, useSetting, useStatus } from './store.ts';
import { Updates } from './Updates.tsx';

export function SettingsScreen() {
  const { status } = useStatus();
  const theme = useSetting('theme');
  if (!status) return null;
  return (
    <Screen title="Settings" lead={`Carrel ${status.version}`}>
      {status.warnings.length > 0 && (
        <Section title="Notices">
          {status.warnings.map((warning) => (
            <Notice key={warning.message} tone="warning">
              {warning.message}
            </Notice>
          ))}
        </Section>
      )}
      <Section title="Appearance">
        <div className="card rows">
          <SettingRow title="Theme">
            <Segmented
              label="Theme"
              value={theme}
              options={[
                ['system', 'System'],
                ['light', 'Light'],
                ['dark', 'Dark'],
              ]}
              onChange={(value) => setPreference({ theme: value })}
            />
          </SettingRow>
          <ShortcutsRow />
        </div>
      </Section>
      <Section title="Documents">
        <div className="card rows">
          <OcrLanguages />
          <SearchModel />
        </div>
      </Section>
      <Section title="Security">
        <div className="card rows">
          <Encryption keySource={status.keySource} />
        </div>
      </Section>
      <LocalApi />
      <Updates />
      <Section title="Backup">
        <div className="card rows">
          <Backup />
          <Restore />
        </div>
      </Section>
    </Screen>
  );
}
