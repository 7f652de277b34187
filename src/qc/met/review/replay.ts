// Edits replayed on the part of a dataset that a review holds. The page and `apply` both start from the review and go
// through here, so they come to the same values.
import { InputError, type Notify } from '../../../base/errors.js';
import type { Edit } from '../../review/edits.js';
import type { EditSteps, Review } from '../../review/review.js';
import {
  type Attributes,
  METHODS,
  type MetDataset,
  type MetEdit,
  type Method,
  type MetStation,
  nameOf,
  TIMESTAMP,
} from '../dataset.js';
import type { Series } from '../series.js';
import { Imputer, type ImputerOptions } from '../steps/imputer.js';
import { CHECK, METHOD_OF_ACTION } from './actions.js';

/** What the methods need to know of a variable, beyond its values and codes. */
export interface VariableContext {
  meta: Attributes;
  /** The observations, at the few rows where they are not the values. */
  observed: { rows: Uint32Array; values: Float64Array };
  reference?: Float64Array;
}

export interface StationContext {
  id: string;
  site: Attributes;
  variables: VariableContext[];
}

export function seriesId(site: string, variable: string): string {
  // With its own slashes doubled, a site cannot run into a name.
  return `${site.replaceAll('/', '//')}/${variable}`;
}

function stationOf({ id, site, variables }: StationContext, review: Review): MetStation {
  const own = review.series.filter((series) => series.site === id);
  const { times } = own[0];
  const [data, raw, qc, ref] = Array.from({ length: 4 }, (): Series => ({ times, columns: new Map() }));
  for (const [index, { meta, observed, reference }] of variables.entries()) {
    const [name, { values, states = [] }] = [nameOf(meta), own[index]];
    const observations = observed.rows.length > 0 ? values.slice() : values;
    for (const [i, row] of observed.rows.entries()) observations[row] = observed.values[i];
    const codes = new Float64Array(times.length);
    for (let row = 0; row < codes.length; row++) codes[row] = 31 - Math.clz32(states[row]);
    data.columns.set(name, values);
    raw.columns.set(name, observations);
    qc.columns.set(name, codes);
    if (reference) ref.columns.set(name, reference);
  }
  const validators = new Array<string>(times.length).fill('');
  return { id, site, meta: variables.map(({ meta }) => meta), data, raw, qc: { ...qc, validators }, ref };
}

/** Before any edit. */
export function reviewedPart(review: Review): MetDataset {
  const stations = (review.context as StationContext[]).map((context) => stationOf(context, review));
  return { timeName: TIMESTAMP, stations, edits: [], sources: [] };
}

/** The fields were checked against their action when the edit's steps were found. */
function methodOptionsOf({ action, fields }: Edit): Omit<ImputerOptions, 'dataset'> {
  if (METHOD_OF_ACTION[action]) return { method: METHOD_OF_ACTION[action], keep: [] };
  const { method, keep, k, x } = fields as { method: Method; keep: Method[]; k?: number; x?: string };
  return { method, keep: keep.map((each) => METHODS.indexOf(each)), k, x: method === 'regn' ? x : undefined };
}

/** With `log`, each change is signed and given back. What it throws is a clause, for the caller to put in a sentence. */
export function replay(
  dataset: MetDataset,
  steps: EditSteps,
  log?: { onNotice?: Notify },
): { dataset: MetDataset; changes: MetEdit[] } {
  const [first] = steps.values();
  if (!first || first.edit.action === CHECK) return { dataset, changes: [] };
  const { edit } = first;
  const selection = new Map<Attributes, Set<number>>();
  for (const { id, meta } of dataset.stations) {
    for (const variable of meta) {
      const step = steps.get(seriesId(id, nameOf(variable)));
      if (step) selection.set(variable, new Set(step.rows));
    }
  }
  const signature = log && { ...log, validator: edit.by, reason: edit.reason, editedAt: Date.parse(edit.at) };
  const imputer = new Imputer({ dataset, ...methodOptionsOf(edit), ...signature }, selection);
  const stations = dataset.stations.map((station) =>
    station.meta.some((variable) => selection.has(variable)) ? imputer.imputeStation(station) : station,
  );
  const failure = imputer.imputations.find(({ skipped }) => skipped);
  if (!failure) return { dataset: { ...dataset, stations }, changes: imputer.edits };
  // The remedy after the semicolon names a flag, which the page does not have.
  const [cause] = (failure.skipped ?? '').split(';');
  throw new InputError(
    'bad-edits',
    `${failure.variable} at ${failure.site} cannot be imputed by ${failure.method}: ${cause}`,
  );
}
