// Checks that some parts are one whole job.
import { InputError } from '../../base/errors.js';
import { listed } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import type { Shard } from './shard.js';

export interface Part extends Shard {
  path: string;
  job: string;
}

/** The parts in their order. `differences` says what can make two jobs differ. */
export function inOrder<T extends Part>(parts: readonly T[], differences: string): T[] {
  const [first] = parts;
  const byIndex = new Map<number, T>();
  for (const part of parts) {
    const { path, index, count, job } = part;
    if (job !== first.job)
      throw new InputError(
        'part-mismatch',
        `${path} and ${first.path} are parts of different jobs: their ${differences} differ. Run every shard with one command.`,
      );
    if (count !== first.count)
      throw new InputError(
        'part-mismatch',
        `${path} is one of ${count} parts, but ${first.path} is one of ${first.count}. Give the parts of one run.`,
      );
    const twin = byIndex.get(index);
    if (twin)
      throw new InputError(
        'part-repeated',
        `${twin.path} and ${path} are both part ${index} of ${count}. Give each part once.`,
      );
    byIndex.set(index, part);
  }
  const missing = range(first.count).flatMap((place) => (byIndex.has(place + 1) ? [] : place + 1));
  if (missing.length === 0) return parts.toSorted((a, b) => a.index - b.index);
  const subject =
    missing.length > 1 ? `Parts ${listed(missing)} of ${first.count} are` : `Part ${missing[0]} of ${first.count} is`;
  throw new InputError(
    'part-missing',
    `${subject} missing beside ${first.path}. Name every part, or run --shard ${missing[0]}/${first.count} again.`,
  );
}
