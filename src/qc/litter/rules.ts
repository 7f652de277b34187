// The checks of the type file and the data file, in the order in which they are told.
import { listed } from '../../base/wording.js';
import { CheckList, type Rule } from '../check-list.js';
import { runsOf } from './lists.js';

const MOST_RUNS = 40;

/** Such as "records 2-3, 5 (spreadsheet rows 3-4, 6)". */
function place(label: string | undefined, rows: readonly number[], records: readonly number[]): string {
  const ending = records.length > 1 ? 's' : '';
  const runs = (numbers: readonly number[]): string => listed(runsOf(numbers), MOST_RUNS);
  const where = `record${ending} ${runs(records)} (spreadsheet row${ending} ${runs(rows)})`;
  return label ? `${label} in ${where}` : where;
}

/** A rule counts as skipped until it is applied. */
export function startChecks(path: string, rules: Record<string, Rule>, rowNumbers: ArrayLike<number>): CheckList {
  const checks = new CheckList(path, rowNumbers, { mostPlaces: 20, mostNames: 60, place });
  checks.skip(Object.keys(rules), 'Mend the errors first.');
  return checks;
}

function rulesOf<Id extends string>(rules: Record<Id, Omit<Rule, 'id'>>): Record<Id, Rule> {
  const entries = Object.entries<Omit<Rule, 'id'>>(rules).map(([id, rule]) => [id, { id, ...rule }]);
  return Object.fromEntries(entries);
}

const COLUMN_RULES = {
  'missing-column': {
    holds: 'The required columns are there.',
    problem: 'A required column is missing',
    remedy: 'Add it, or mend its heading.',
  },
  'repeated-column': {
    holds: 'No column is there twice.',
    problem: 'Columns have the same name',
    remedy: 'Keep one, or give each its own name.',
  },
};

export const TYPE_RULES = rulesOf({
  ...COLUMN_RULES,
  'missing-name': {
    holds: 'Every type and group has a name.',
    problem: 'Marks belong to no name',
    remedy: 'Fill in the name, or remove the marks.',
  },
  'duplicate-type': {
    holds: 'No type is there twice.',
    problem: 'Type names are repeated',
    remedy: 'Keep one row for each type.',
  },
  'bad-mark': {
    holds: 'Every mark is x or empty.',
    problem: 'Marks are neither x nor empty',
    remedy: 'Write x, or clear the cell. Remove any column that is not a group.',
  },
  'nothing-included': {
    holds: 'Some types are included.',
    problem: 'No type is marked in this column',
    remedy: 'Put x beside the types to analyse.',
  },
  'reserved-group': {
    level: 'warning',
    holds: 'No group is named TC.',
    problem: 'A group has the name of the total count',
    remedy: 'It is ignored, since TC is all included types. Rename it to keep it.',
  },
});

export const DATA_RULES = rulesOf({
  ...COLUMN_RULES,
  'missing-location': {
    holds: 'Every survey has a location.',
    problem: 'The location is empty',
    remedy: 'Fill it in, or remove the row.',
  },
  'invalid-date': {
    holds: 'Every survey has a date.',
    problem: 'Dates are missing or not real',
    remedy: 'Write dates like 2020-05-31 or 31/05/2020, with one order of day and month.',
  },
  'mixed-date-formats': {
    level: 'warning',
    holds: 'YYYY-mm-dd and dd/mm/YYYY are not mixed.',
    problem: 'Dates are spelt in two ways',
    remedy: 'Both are read. Check that no program has swapped days and months.',
  },
  'absent-type': {
    level: 'warning',
    holds: 'Every included type has a column.',
    problem: 'Included types have no column',
    remedy: 'They are left out of the totals.',
  },
  'no-litter-columns': {
    holds: 'There are columns of counts.',
    problem: 'No column is named after an included type',
    remedy: 'Give each type a column of counts, named as in the type file.',
  },
  'unused-column': {
    level: 'warning',
    holds: 'Every column is used.',
    problem: 'Columns are not included types',
    remedy: 'They are left out.',
  },
  'empty-cell': {
    holds: 'No count is missing.',
    problem: 'Counts are empty or NA',
    remedy: 'Write 0 where nothing was found, or exclude the type in the type file.',
  },
  'text-in-counts': {
    holds: 'Every count is a number.',
    problem: 'Counts are text',
    remedy: 'Write numbers.',
  },
  'negative-count': {
    holds: 'No count is negative.',
    problem: 'Counts are negative',
    remedy: 'Write 0 or more.',
  },
  'non-integer': {
    level: 'warning',
    holds: 'Every count is a whole number.',
    problem: 'Counts are not whole numbers',
    remedy: 'They are kept.',
  },
  'all-zero-survey': {
    level: 'warning',
    holds: 'Every survey found some litter.',
    problem: 'Every count is 0',
    remedy: 'Such surveys are kept, but have no part in %TC.',
  },
  'duplicate-record': {
    level: 'warning',
    holds: 'No record is there twice.',
    problem: 'Records are equal',
    remedy: 'Only the first of each set is kept.',
  },
  'same-location-and-date': {
    level: 'warning',
    holds: 'No location has two surveys on a day.',
    problem: 'Records differ, but have the same location and date',
    remedy: 'All are kept, as separate surveys.',
  },
  'similar-codes': {
    level: 'warning',
    holds: 'No two codes differ only in case.',
    problem: 'Codes differ only in case',
    remedy: 'They are kept apart. Spell them alike if they are one place.',
  },
  'unclear-region': {
    level: 'warning',
    holds: 'No location is in doubt between regions.',
    problem: 'Locations do not have one region throughout',
    remedy: 'Each goes to the region that it has most often. One with none is left out of the regional results.',
  },
});
