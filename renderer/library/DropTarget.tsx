import { FileDown } from 'lucide-react';
import { useEffect, useState } from 'react';
import { showError } from '../ui/Toasts.tsx';
import { addFiles } from './import.ts';
import './library.css';

/** Makes the whole window take dropped files. */
export function DropTarget() {
  // Counts the elements that the drag is inside, since each of them reports entering and leaving.
  const [depth, setDepth] = useState(0);

  useEffect(() => {
    const controller = new AbortController();
    function on(type: 'dragenter' | 'dragover' | 'dragleave' | 'drop', handle?: (transfer: DataTransfer) => void) {
      const listener = (event: DragEvent) => {
        if (!event.dataTransfer?.types.includes('Files')) return;
        event.preventDefault();
        handle?.(event.dataTransfer);
      };
      window.addEventListener(type, listener, { signal: controller.signal });
    }
    on('dragenter', () => setDepth((inside) => inside + 1));
    on('dragleave', () => setDepth((inside) => Math.max(0, inside - 1)));
    on('dragover');
    on('drop', ({ files }) => {
      setDepth(0);
      addFiles([...files]).catch(showError);
    });
    return () => controller.abort();
  }, []);

  if (depth === 0) return null;
  return (
    <div className="drop-target">
      <FileDown aria-hidden />
      <h2>Drop to add to your library</h2>
      <p>Your files stay on this computer.</p>
    </div>
  );
}
