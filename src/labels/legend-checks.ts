// Training joins labels by their values, whatever their files call them. These checks tell where that misleads.
import { describeTwoNames, type Legend, looseName } from '../base/class-names.js';
import { type Notify, warning } from '../base/errors.js';
import { listed, quoted } from '../base/wording.js';
import type { Labels } from './labels.js';

/** The legends, narrowed to the codes that are labels. */
export function legendsInUse({ legends, tallies }: Labels): Legend[] {
  const used = new Set(tallies.map(({ name }) => name));
  return legends.map(({ source, names }) => ({ source, names: [...names].filter(([code]) => used.has(String(code))) }));
}

/** A label raster gives numbers, so its classes stay apart from the text labels that name them. */
function warnOfSplitClasses(legends: readonly Legend[], { tallies }: Labels, notify: Notify): void {
  const texts = new Set(tallies.filter(({ name }) => !/^-?\d+$/.test(name)).map(({ name }) => looseName(name)));
  for (const { source, names } of legends) {
    const split = [...names].filter(([, name]) => texts.has(looseName(name)));
    if (split.length === 0) continue;
    const classes = listed(split.map(([code, name]) => `${code} ${quoted(name)}`));
    const problem = `${source} labels by code (${classes}) and other labels by name, so each of those becomes two classes`;
    notify(warning('two-names', `${problem}. Label all scenes alike, as with a --field that holds the codes.`));
    return;
  }
}

/** Call it once all labels are read. */
export function warnOfTwoNames(labels: Labels, notify: Notify): void {
  const legends = legendsInUse(labels);
  const clash = describeTwoNames(legends);
  const remedy = 'If they are different classes, give each a code of its own';
  if (clash) notify(warning('two-names', `${clash}. Labels with one code make one class. ${remedy}.`));
  warnOfSplitClasses(legends, labels, notify);
}
