// Writes the page for review by hand.
import { InputError } from '../../../base/errors.js';
import { formatCount } from '../../../base/wording.js';
import { checkOutputs, writingOutputs } from '../../../formats/output-file.js';
import { renderReview } from '../../review/render.js';
import { checkMetOptions, type StepOptions } from '../options.js';
import { metReview, type ReviewScope } from './describe.js';

export interface ReviewOptions extends StepOptions, ReviewScope {
  /** The HTML file to write. */
  output: string;
  overwrite?: boolean;
}

export interface ReviewResult {
  output: string;
  sites: string[];
  variables: string[];
  pointCount: number;
  /** What replays the edits that the page saves. */
  applyCommand: string;
}

/** A year of minutes for 28 variables. The browser holds them all, several times over. */
const MAX_POINTS = 15_000_000;

export function checkPageName(output: string): void {
  if (!/\.html?$/i.test(output))
    throw new InputError('bad-option', `The page is one HTML file, and -o is "${output}". End it with .html.`);
}

/** `applyFlags` go into the command that the page shows. */
export async function writeReview(options: ReviewOptions, applyFlags: readonly string[]): Promise<ReviewResult> {
  checkMetOptions(options, ['dataset', 'output']);
  const { dataset, output, overwrite } = options;
  checkPageName(output);
  checkOutputs([output], dataset.sources, overwrite);
  const described = metReview(dataset, options, applyFlags);
  const { series, applyCommand } = described;
  const pointCount = series.reduce((count, { times }) => count + times.length, 0);
  if (pointCount > MAX_POINTS) {
    throw new InputError(
      'too-large',
      `The page would hold ${formatCount(pointCount)} points, and the limit is ${formatCount(MAX_POINTS)}. ` +
        'Review a part at a time, with --from and --to or --variables.',
    );
  }
  await writingOutputs((create) => create(output).write(renderReview(described)));
  const sites = [...new Set(series.map(({ site = '' }) => site))];
  return { output, sites, variables: [...new Set(series.map(({ label }) => label))], pointCount, applyCommand };
}

/** Writes a page on which points are chosen and edited, for `applyEdits` to replay. */
export function review(options: ReviewOptions): Promise<ReviewResult> {
  return writeReview(options, []);
}
