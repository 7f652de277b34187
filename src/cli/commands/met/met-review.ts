// The subcommands of `met` for review by hand.
import { type Command, Option } from 'commander';
import { counted, listed } from '../../../base/wording.js';
import type { ApplyOptions } from '../../../qc/met/review/apply.js';
import type { ReviewOptions } from '../../../qc/met/review/page.js';
import type { Imputation } from '../../../qc/met/steps/imputer.js';
import { overwriteOption, printOptions } from '../../options/options.js';
import { printResult } from '../../terminal/terminal.js';
import { type InputFlags, openInput, periodOptions, subcommand, tableInput, variablesOption } from './met-options.js';

/** A line for a run that met gaps, filled or not. */
export function suggestReview(folder: string, imputations: readonly Imputation[]): string[] {
  if (!imputations.some(({ targetCount }) => targetCount > 0)) return [];
  return [`To look at the gaps and edit by hand: landsift met review "${folder}" -o review.html`];
}

/** `apply` must read a table as `review` did. */
function readingFlags(flags: InputFlags): string[] {
  const given: Record<string, unknown> = { ...flags };
  return Object.values(tableInput())
    .flat()
    .flatMap((option) => {
      const value = given[option.attributeName()];
      return value === undefined ? [] : `${option.long} "${value}"`;
    });
}

async function review(inputs: string[], flags: InputFlags & Omit<ReviewOptions, 'dataset'>): Promise<void> {
  const { checkPageName, writeReview } = await import('../../../qc/met/review/page.js');
  checkPageName(flags.output);
  const result = await writeReview({ ...flags, dataset: await openInput(inputs, flags) }, readingFlags(flags));
  const { output, pointCount, variables, sites, applyCommand } = result;
  printResult(flags, result, () => [
    `Wrote ${output}: ${counted(pointCount, 'point')} of ${counted(variables.length, 'variable')} at ${listed(sites)}.`,
    `Open it in a browser, edit, and save the edits. Then run: ${applyCommand}`,
  ]);
}

async function apply(inputs: string[], flags: InputFlags & Omit<ApplyOptions, 'dataset'>): Promise<void> {
  const { applyEdits } = await import('../../../qc/met/library.js');
  const { dataset: _, ...result } = await applyEdits({ ...flags, dataset: await openInput(inputs, flags) });
  const { output, editCount, reviewers, changeCount, checked } = result;
  printResult(flags, result, () => [
    `Wrote ${output}: ${counted(editCount, 'edit')} by ${listed(reviewers)}, with ${counted(changeCount, 'change')} to points.`,
    ...(checked.length > 0 ? [`Marked as checked: ${listed(checked)}.`] : []),
  ]);
}

export function reviewCommands(): Command[] {
  const output = (option: Option): Option[] => [option, overwriteOption(), ...printOptions()];
  return [
    subcommand({
      name: 'review',
      description: 'Write a page on which to choose and edit points by hand',
      options: {
        Points: [variablesOption('all'), ...periodOptions()],
        ...tableInput(),
        Output: output(new Option('-o, --output <file>', 'the HTML file to write').makeOptionMandatory()),
      },
      example: 'filled --from 2024-06-01 --to 2024-06-30 -o review.html',
      run: review,
    }),
    subcommand({
      name: 'apply',
      description: 'Replay the edits of a review, and record who changed what',
      options: {
        Edits: [new Option('--edits <file>', 'what "Save edits" wrote on the review page').makeOptionMandatory()],
        ...tableInput(),
        Output: output(
          new Option('-o, --output <folder>', 'for the new dataset (default: NAME_qc_by_USER_on_DATE, beside the old)'),
        ),
      },
      example: 'filled --edits edits.json -o reviewed',
      run: apply,
    }),
  ];
}
