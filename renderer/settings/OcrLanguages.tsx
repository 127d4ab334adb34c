import { Download, X } from 'lucide-react';
import { useEffect, useRef, useState } from 'react';
import type { Replies } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { Button, IconButton } from '../ui/Button.tsx';
import { Progress } from '../ui/controls.tsx';
import { Select } from '../ui/fields.tsx';
import { Notice } from '../ui/Notice.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { showError } from '../ui/Toasts.tsx';
import { useAction } from '../ui/useAction.ts';
import './settings.css';

export function OcrLanguages() {
  const [languages, setLanguages] = useState<Replies['ocr.list']>([]);
  const [chosen, setChosen] = useState('');
  const picker = useRef<HTMLSelectElement>(null);
  const { run, busy, error } = useAction();

  useEffect(() => {
    request('ocr.list', {}).then(setLanguages, showError);
  }, []);

  function change(action: 'ocr.add' | 'ocr.remove', language: string) {
    picker.current?.focus();
    void run(async () => {
      setLanguages(await request(action, { language }));
      setChosen('');
    });
  }

  return (
    <SettingRow
      title="Languages of scans"
      hint="Scans and pictures are read in these languages; each extra one slows the reading. For a scan that is already in the library, choose Read again in its details."
      below={
        <>
          <ul className="row" aria-label="Languages of scans">
            {languages
              .filter(({ installed }) => installed)
              .map(({ code, name, shipped }) => (
                <li key={code} className="language">
                  {name}
                  {!shipped && (
                    <IconButton
                      icon={X}
                      label={`Remove ${name}`}
                      disabled={busy}
                      onClick={() => change('ocr.remove', code)}
                    />
                  )}
                </li>
              ))}
          </ul>
          <div className="row">
            <Select
              ref={picker}
              aria-label="Language to add"
              value={chosen}
              onChange={(event) => setChosen(event.target.value)}
            >
              <option value="">Add a language</option>
              {languages
                .filter(({ installed }) => !installed)
                .map(({ code, name }) => (
                  <option key={code} value={code}>
                    {name}
                  </option>
                ))}
            </Select>
            <Button icon={Download} disabled={busy || !chosen} onClick={() => change('ocr.add', chosen)}>
              Download
            </Button>
          </div>
          {busy && <Progress label="Changing the languages" />}
          {error && <Notice tone="error">{error}</Notice>}
        </>
      }
    />
  );
}
