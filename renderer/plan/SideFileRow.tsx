import { useEffect, useState } from 'react';
import type { SideFileInfo } from '../../core/app/api.ts';
import { connection, ignoreCancelled, request } from '../client/client.ts';
import { Button } from '../ui/Button.tsx';
import { Progress } from '../ui/controls.tsx';
import { formatSize, formatSpeed } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { RemoveButton } from '../ui/RemoveButton.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { showError } from '../ui/Toasts.tsx';
import { useAction } from '../ui/useAction.ts';

export function SideFileRow({ sideFile, onChange }: { sideFile: SideFileInfo; onChange(): Promise<void> }) {
  const { enabled, bytes, bytesOnDisk, expectedTokensPerSecond } = sideFile;
  const { run, busy, error } = useAction();
  const [fraction, setFraction] = useState<number>();
  useEffect(
    () => connection.subscribe((event) => event.type === 'repack' && setFraction(event.done / event.total)),
    [],
  );

  async function build() {
    setFraction(undefined);
    await request('plan.repack', {}).catch(ignoreCancelled);
    await onChange();
  }

  return (
    <SettingRow
      title="Side file"
      hint={
        enabled
          ? `The streamed layers, laid out for this processor, take ${formatSize(bytesOnDisk)} of disk. ${bytes > 0 ? 'Carrel keeps them up to date.' : 'This plan does not need them.'}`
          : `A copy of the streamed layers, laid out for this processor, would take ${formatSize(bytes)} of disk and give about ${formatSpeed(expectedTokensPerSecond)} tokens/s.`
      }
      below={
        <>
          {busy && <Progress label="Writing the side file" fraction={fraction} />}
          {error && <Notice tone="error">{error}</Notice>}
        </>
      }
    >
      {busy && <Button onClick={() => request('plan.cancelRepack', {}).catch(showError)}>Cancel</Button>}
      {!busy && !enabled && <Button onClick={() => run(build)}>Write side file</Button>}
      {!busy && enabled && (
        <RemoveButton
          verb="Remove"
          name="side file"
          onConfirm={() => request('plan.removeSideFile', {}).then(onChange)}
        >
          The model itself stays, and streams from its own file again.
        </RemoveButton>
      )}
    </SettingRow>
  );
}
