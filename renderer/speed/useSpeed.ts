import { useEffect, useState } from 'react';
import type { SpeedState } from '../../core/app/api.ts';
import { connection, request } from '../client/client.ts';
import { useSettings } from '../settings/store.ts';

/** Follows the settings, the models, each answer and the calibration. It is absent while the model cannot be read. */
export function useSpeed(): SpeedState | undefined {
  const settings = useSettings();
  const [state, setState] = useState<SpeedState>();
  // biome-ignore lint/correctness/useExhaustiveDependencies: the core reads the settings
  useEffect(() => {
    let isCurrent = true;
    const load = async () => {
      const loaded = await request('speed.get', {}).catch(() => undefined);
      if (isCurrent) setState(loaded);
    };
    const unsubscribe = connection.subscribe((event) => {
      if (event.type === 'calibration' && event.progress) {
        setState((now) => now && { ...now, skipping: { ...now.skipping, progress: event.progress } });
      } else if (event.type === 'calibration' || event.type === 'turn') void load();
      else if (event.type === 'model' && event.model.state === 'ready') void load();
    });
    void load();
    return () => {
      isCurrent = false;
      unsubscribe();
    };
  }, [settings]);
  return state;
}
