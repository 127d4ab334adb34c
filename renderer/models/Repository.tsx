import { Search } from 'lucide-react';
import { useRef, useState } from 'react';
import type { ModelInfo, RepositoryEstimates, RepositoryFile, RepositoryInfo } from '../../core/app/api.ts';
import { RequestError, request } from '../client/client.ts';
import { Button } from '../ui/Button.tsx';
import { listFacts, messageOf } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { ModelList, ModelRow } from './ModelRow.tsx';
import { useModels } from './store.ts';
import { TokenButton, TokenRow } from './Token.tsx';

interface LookUp {
  name?: string;
  busy?: boolean;
  found?: RepositoryInfo;
  estimates?: RepositoryEstimates;
  error?: unknown;
}

/** The files are shown as soon as they are listed. Their fit follows. */
function useLookUp() {
  const [state, setState] = useState<LookUp>({});
  const latest = useRef(0);

  async function lookUp(name: string): Promise<void> {
    const turn = ++latest.current;
    const update = (change: LookUp) => turn === latest.current && setState((before) => ({ ...before, ...change }));
    setState({ name, busy: true });
    try {
      update({ found: await request('models.lookUp', { repository: name }) });
      update({ estimates: await request('models.estimateRepository', { repository: name }), busy: false });
    } catch (error) {
      update({ error, busy: false });
    }
  }

  return { ...state, lookUp };
}

/** Any GGUF repository by name, and what has been downloaded from such. */
export function Repository() {
  const { name = '', busy, found, estimates, error, lookUp } = useLookUp();
  const { models } = useModels();
  const code = error instanceof RequestError ? error.code : undefined;
  const others = models.filter(
    ({ id, origin }) => origin === 'hub' && !found?.files.some((file) => isSame(file.id, id)),
  );

  const form = (
    <form
      className="row"
      onSubmit={(event) => {
        event.preventDefault();
        void lookUp(String(new FormData(event.currentTarget).get('repository')));
      }}
    >
      <input
        className="input grow"
        name="repository"
        aria-label="Repository name or address"
        placeholder="Qwen/Qwen3-14B-GGUF"
        required
        spellCheck={false}
        autoComplete="off"
      />
      <Button type="submit" icon={Search}>
        Look up
      </Button>
    </form>
  );

  return (
    <>
      <div className="card rows">
        <SettingRow
          title="Any GGUF repository"
          hint="Type its name or paste its address. Looking it up goes online, and reads a few megabytes."
          below={
            <>
              {form}
              <p className="hint look-up-status" role="status">
                {busy && (found ? 'Estimating how each would run…' : 'Looking it up…')}
                {estimates && listFacts(found?.repository, `Licence: ${estimates.licence ?? 'see its page'}`)}
              </p>
              {error !== undefined && code !== 'cancelled' && (
                <Notice tone={found ? 'warning' : 'error'}>
                  {found && code !== 'download-denied' && 'The fit is not known. '}
                  {messageOf(error)}
                </Notice>
              )}
              {code === 'download-denied' && (
                <div>
                  <TokenButton onSaved={() => void lookUp(name)} />
                </div>
              )}
            </>
          }
        />
        {found && (
          <ul className="card rows repository-files" aria-label={`Files of ${found.repository}`}>
            {found.files.map((file) => (
              <ModelRow key={file.id} model={asModel(file, models)} fit={estimates?.fits[file.id]} />
            ))}
          </ul>
        )}
        <TokenRow />
      </div>
      <ModelList label="Downloaded from Hugging Face" models={others} />
    </>
  );
}

/** Repository names ignore case. */
const isSame = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

function asModel({ id, name, bytes, parts, suggested }: RepositoryFile, models: ModelInfo[]): ModelInfo {
  const known = models.find((model) => isSame(model.id, id));
  const description = listFacts(suggested && 'Suggested', parts > 1 && `In ${parts} parts`);
  const absent = { id, origin: 'hub', role: 'generate', starter: false, state: 'absent' } as const;
  return { ...absent, ...known, title: name, description, bytes };
}
