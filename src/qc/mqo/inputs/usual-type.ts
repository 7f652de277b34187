import { type Notify, note, warning } from '../../../base/errors.js';
import { counted, listed } from '../../../base/wording.js';
import type { SiteType } from '../default-parameters.js';
import type { InputOptions } from '../options.js';

/** Tells which sites had no type, or that --type was of no use. Gives the type for those that had none. */
export function usualType(
  stations: readonly { code: string; type?: SiteType }[],
  { type }: InputOptions,
  notify: Notify,
): SiteType {
  const untyped = stations.filter((station) => !station.type).map(({ code }) => code);
  if (type && untyped.length === 0 && stations.length > 0) {
    const problem = `--type ${type} is for sites that have no type, and all have one`;
    notify(warning('type-unused', `${problem}. To keep only such sites, pass --where type=${type}.`));
  }
  if (type || untyped.length === 0) return type ?? 'fixed';
  const remedy = 'Otherwise pass --type indicative.';
  if (untyped.length === stations.length)
    notify(note('type-assumed', `The files give no type, so all sites are taken as fixed. ${remedy}`));
  else
    notify(
      warning(
        'type-assumed',
        `Taken as fixed: ${counted(untyped.length, 'site')} without a type (${listed(untyped, 10)}). ${remedy}`,
      ),
    );
  return 'fixed';
}
