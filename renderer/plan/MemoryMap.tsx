import type { Home, MemoryUse, Plan } from '../../core/app/api.ts';
import { formatSize, plural } from '../ui/format.ts';

const PLACES: [Home, string][] = [
  ['gpu', 'GPU'],
  ['ram', 'RAM'],
  ['disk', 'Disk'],
];
const USES: [MemoryUse, string][] = [
  ['target', 'Model'],
  ['experts', 'Experts'],
  ['ring', 'Layers in flight'],
  ['draft', 'Draft'],
  ['cache', 'Context cache'],
  ['working', 'Engine'],
  ['encoders', 'Search models'],
];
const LAYER_PLACES: Record<Home, string> = { gpu: 'on the GPU', ram: 'in RAM', disk: 'streamed from disk' };

/** One bar for each place that the plan uses, all on one scale. */
export function MemoryMap({ plan: { memory, available } }: { plan: Plan }) {
  const used = (home: Home) => USES.reduce((sum, [use]) => sum + memory[use][home], 0);
  const places = PLACES.filter(([home]) => used(home) > 0);
  // A small model would be a sliver of a large machine, so free room is drawn only as far as it matters.
  const most = Math.max(...PLACES.map(([home]) => used(home)));
  const room = (home: Home) => (home === 'disk' ? used(home) : Math.min(available[home], 1.5 * most));
  const scale = Math.max(...places.map(([home]) => room(home)));

  return (
    <div className="stack">
      <dl className="memory-map">
        {places.map(([home, label]) => (
          <div key={home}>
            <dt>{label}</dt>
            <dd>
              <div className="memory-bar" style={{ width: `${(100 * room(home)) / scale}%` }} aria-hidden>
                {USES.filter(([use]) => memory[use][home] > 0).map(([use, name]) => (
                  <span
                    key={use}
                    data-use={use}
                    title={`${name}: ${formatSize(memory[use][home])}`}
                    style={{ width: `${(100 * memory[use][home]) / room(home)}%` }}
                  />
                ))}
              </div>
            </dd>
            <dd className="hint">
              {formatSize(used(home))} {home === 'disk' ? 'streamed' : `of ${formatSize(available[home])}`}
            </dd>
          </div>
        ))}
      </dl>
      <ul className="plan-legend hint">
        {USES.map(([use, name]) => {
          const { gpu, ram, disk } = memory[use];
          return (
            gpu + ram + disk > 0 && (
              <li key={use}>
                <span data-use={use} />
                {name} {formatSize(gpu + ram + disk)}
              </li>
            )
          );
        })}
      </ul>
    </div>
  );
}

export function LayerStrip({ plan: { layers } }: { plan: Plan }) {
  const counts = PLACES.map(([home]) => ({ home, count: layers.filter((layer) => layer.home === home).length }));
  return (
    <div className="stack">
      <div className="layer-strip" data-dense={layers.length > 100} aria-hidden>
        {layers.map(({ name, home, bytes }, index) => (
          <span key={name} data-home={home} title={`Layer ${index + 1}, ${formatSize(bytes)}, ${LAYER_PLACES[home]}`} />
        ))}
      </div>
      <ul className="plan-legend hint" aria-label="Layers">
        {counts.map(
          ({ home, count }) =>
            count > 0 && (
              <li key={home}>
                <span data-home={home} />
                {plural(count, 'layer')} {LAYER_PLACES[home]}
              </li>
            ),
        )}
      </ul>
    </div>
  );
}
