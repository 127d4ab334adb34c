import type { DraftChoice, DraftReason, Step } from '../../core/app/api.ts';
import { plural } from '../ui/format.ts';

const REASONS: Record<DraftReason, string> = {
  pays: 'likely to gain more than it cost',
  'no-guess': 'no guess was worth checking',
  'draft-slow': 'the draft model cost more than it gained',
  'draft-behind': 'too short a reply for the draft model to catch up',
  quoting: 'lookup was already sure',
  trial: 'to see whether the draft model pays',
  fixed: 'the tree size is set',
  coupled: 'coupled drafts are switched on',
};

function whoDrafted({ drafters }: DraftChoice): string {
  if (drafters.length === 2) return 'Lookup and model';
  return drafters[0] ? { lookup: 'Lookup', model: 'Draft model' }[drafters[0]] : 'No draft';
}

/** What drafted these passes, and why, the commonest first. */
export function Choices({ steps }: { steps: Step[] }) {
  const choices = steps.flatMap(({ choice }) => choice ?? []);
  const groups = [...Map.groupBy(choices, (choice) => `${whoDrafted(choice)}: ${REASONS[choice.reason]}`)];
  if (groups.length === 0) return null;
  return (
    <div className="choices">
      <div className="stats-heading">
        <h3>Drafting</h3>
      </div>
      <ul>
        {groups
          .sort(([, a], [, b]) => b.length - a.length)
          .map(([text, group]) => (
            <li key={text}>
              <span>{text}</span>
              <span>{plural(group.length, 'pass', 'passes')}</span>
            </li>
          ))}
      </ul>
    </div>
  );
}
