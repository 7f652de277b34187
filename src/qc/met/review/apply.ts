// Replays the edits of a review on its dataset, and records who changed what, when and why.

import { join } from 'node:path';
import * as z from 'zod/mini';
import { InputError, type Notify } from '../../../base/errors.js';
import { describeIssue } from '../../../base/schema-issue.js';
import type { FolderOptions } from '../../output-folder.js';
import type { Edit, Edits } from '../../review/edits.js';
import { readEdits, stepsToReplay } from '../../review/edits-file.js';
import { type Change, LOG_NAME, logLines } from '../../review/log.js';
import type { EditSteps, Review } from '../../review/review.js';
import { type MetDataset, type MetEdit, mapStations } from '../dataset.js';
import { checkMetOptions, type StepOptions } from '../options.js';
import { LONG_NAME, saveWith } from '../output/save.js';
import { longLines } from '../output/tables.js';
import { CHECK } from './actions.js';
import { metReview, originOf } from './describe.js';
import { replay, reviewedPart, seriesId } from './replay.js';
import { submitted } from './submit.js';

export interface ApplyOptions extends StepOptions, Partial<FolderOptions> {
  /** The file that the review page saved. */
  edits: string;
}

export interface ApplyResult {
  dataset: MetDataset;
  /** The folder: by default NAME_qc_by_USER_on_DATE, beside the dataset. */
  output: string;
  editCount: number;
  /** A point that two edits changed counts twice. */
  changeCount: number;
  reviewers: string[];
  /** The tabs that were marked as checked. */
  checked: string[];
  outputs: string[];
}

const scopeSchema = z.partial(z.object({ from: z.string(), to: z.string(), variables: z.array(z.string()) }));

/** The page's review, made again. */
function reviewFor(path: string, { settings, title }: Edits, dataset: MetDataset): Review {
  const { data: scope, error } = scopeSchema.safeParse(settings);
  if (!scope)
    throw new InputError('bad-edits', `In the settings of ${path}, ${describeIssue(error)}. Save the edits again.`);
  try {
    return metReview(dataset, scope);
  } catch (fault) {
    if (!(fault instanceof InputError)) throw fault;
    throw new InputError(
      'other-data',
      `${path} was made on other data (${title}): this dataset lacks its period or its variables. Use the one that was reviewed.`,
    );
  }
}

/** The changes of each edit. */
function replayAll(path: string, review: Review, history: readonly EditSteps[], onNotice?: Notify): MetEdit[][] {
  let part = reviewedPart(review);
  return history.map((steps, index) => {
    try {
      const { dataset, changes } = replay(part, steps, { onNotice });
      part = dataset;
      return changes;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(
        error.code,
        `${path}, edit ${index + 1}: ${error.message.replace(/\.$/, '')}. Take that edit back.`,
      );
    }
  });
}

/** What edits.csv has no place for: an edit's settings, and checks, which change no point. */
function logOf(edit: Edit, changes: readonly MetEdit[]): Change[] {
  return edit.targets.flatMap(({ series }) => {
    const entry = (what: string, to: Change['to']): Change => ({ edit, series, what, from: '', to });
    if (edit.action === CHECK) return entry('checked', 'yes');
    const count = changes.filter(({ site, variable }) => seriesId(site, variable) === series).length;
    const fields = Object.entries(edit.fields).map(([id, value]) => entry(id, [value].flat().join(' ') || 'none'));
    return [...fields, entry('points changed', count)];
  });
}

function defaultOutput(dataset: MetDataset, { by, at }: Edit): string {
  const { path, name } = originOf(dataset);
  const user = (by.match(/[\p{L}\p{M}\p{N}]+/gu) ?? ['reviewer']).join('-').slice(0, 40);
  return join(path, '..', `${name}_qc_by_${user}_on_${at.slice(0, 10)}`);
}

/** Writes the edited dataset, long.csv and log.csv into a new folder. */
export async function applyEdits(options: ApplyOptions): Promise<ApplyResult> {
  checkMetOptions(options, ['dataset', 'edits']);
  const { dataset: given, edits: path, onNotice } = options;
  const saved = readEdits(path, 'met');
  const { edits } = saved;
  const last = edits.at(-1);
  if (!last)
    throw new InputError(
      'bad-edits',
      `${path} holds no edits. Make some, or mark a tab as checked, and save them again.`,
    );
  const review = reviewFor(path, saved, given);
  const changesByEdit = replayAll(path, review, stepsToReplay(path, saved, review), onNotice);
  const changes = changesByEdit.flat();
  const dataset = {
    ...mapStations(given, (station) => submitted(station, review, changes, last.by.trim())),
    edits: given.edits.concat(changes),
    sources: [...given.sources, path],
  };
  const { output = defaultOutput(given, last) } = options;
  const log = edits.flatMap((edit, index) => logOf(edit, changesByEdit[index]));
  const others = { [LONG_NAME]: longLines(dataset, true), [LOG_NAME]: logLines(edits, log) };
  const checkedIds = new Set(log.flatMap(({ edit, series }) => (edit.action === CHECK ? series : [])));
  return {
    dataset,
    output,
    editCount: edits.length,
    changeCount: changes.length,
    reviewers: [...new Set(edits.map(({ by }) => by))],
    checked: [...new Set(review.series.flatMap(({ id, tab }) => (checkedIds.has(id) ? tab : [])))],
    outputs: await saveWith({ ...options, output, dataset }, others),
  };
}
