// A period and some variables of a dataset, as the review page takes them.
import { basename, dirname, parse, resolve } from 'node:path';
import { InputError } from '../../../base/errors.js';
import type { Review, ReviewSeries } from '../../review/review.js';
import { type Period, parseUtcPeriod } from '../../wall-time.js';
import {
  type Attributes,
  chooseVariables,
  type MetDataset,
  type MetStation,
  nameOf,
  unitsOf,
  variablesOf,
} from '../dataset.js';
import { atTimes, columnOf, describeSpan, rowsWhere, type Series, valuesAt } from '../series.js';
import { withCodes } from '../steps/imputer.js';
import { referenceScale } from '../steps/methods.js';
import { MANIFEST_NAME } from '../stored-form.js';
import { actionsWith, LEGEND } from './actions.js';
import { type StationContext, seriesId } from './replay.js';

export interface ReviewScope extends Period {
  /** By column name or ICOS name. By default, all. */
  variables?: string[];
}

/** Only what the methods read, so that a mended remark in the metadata does not make it other data. */
const META_COLUMNS = ['name_dt', 'type', 'units_dt', 'units_local', 'name_era5', 'units_era5'];
const SITE_COLUMNS = ['lat', 'lon'];

function picked(row: Attributes, columns: readonly string[]): Attributes {
  return Object.fromEntries(columns.flatMap((name) => (row[name] ? [[name, row[name]]] : [])));
}

/** The dataset's folder or, if it was never saved, its first table. */
export function originOf({ sources: [first = 'dataset'] }: MetDataset): { path: string; name: string } {
  if (basename(first) !== MANIFEST_NAME) return { path: first, name: parse(first).name };
  return { path: dirname(first), name: basename(resolve(dirname(first))) };
}

/** Replicates mostly have the same reference, and the page stores an array once however often it is used. */
function sharer(): (values: Float64Array) => Float64Array {
  const known: Float64Array[] = [];
  const bytesOf = ({ buffer, byteOffset, byteLength }: Float64Array): Buffer =>
    Buffer.from(buffer, byteOffset, byteLength);
  return (values) => {
    const twin = known.find((other) => bytesOf(other).equals(bytesOf(values)));
    if (!twin) known.push(values);
    return twin ?? values;
  };
}

function describeStation(
  station: MetStation,
  variables: readonly Attributes[],
  times: Float64Array,
): { series: ReviewSeries[]; context: StationContext } {
  const { id, data, raw, qc, ref } = withCodes(station);
  const names = variables.map(nameOf);
  const cut = (whole: Series): Series =>
    atTimes(
      { times: whole.times, columns: new Map([...whole.columns].filter(([name]) => names.includes(name))) },
      times,
    );
  const [layers, references, shared] = [[data, raw, qc].map(cut), ref && cut(ref).columns, sharer()];
  const context: StationContext = { id, site: picked(station.site, SITE_COLUMNS), variables: [] };
  const series = variables.map((variable): ReviewSeries => {
    const name = nameOf(variable);
    const [values, observations, codes] = layers.map((layer) => columnOf(layer, name));
    const own = references?.get(name);
    const reference = own?.some(Number.isFinite) ? shared(own) : undefined;
    const scale = reference && data.times.length > 1 ? referenceScale(station, variable) : 1;
    const rows = rowsWhere(times.length, (row) => !Object.is(values[row] + 0, observations[row] + 0));
    const observed = { rows: Uint32Array.from(rows), values: valuesAt(observations, rows) };
    context.variables.push({ meta: picked(variable, META_COLUMNS), observed, reference });
    const states = new Uint32Array(times.length);
    for (let row = 0; row < states.length; row++) states[row] = 1 << codes[row];
    return {
      id: seriesId(id, name),
      label: name,
      unit: unitsOf(variable),
      tab: variable.name_icos || name,
      site: id,
      times,
      values,
      states,
      reference: scale === 1 ? reference : reference?.map((value) => scale * value),
    };
  });
  return { series, context };
}

/** `applyFlags` are those that the dataset was read with. */
export function metReview(dataset: MetDataset, scope: ReviewScope, applyFlags: readonly string[] = []): Review {
  const { from, to, variables } = scope;
  const [chosen, [first, last]] = [chooseVariables(dataset, variables), parseUtcPeriod(scope)];
  const stations = dataset.stations.filter(({ meta }) => meta.some((row) => chosen.has(row)));
  const parts = stations.flatMap((station) => {
    const times = station.data.times.filter((time) => time >= first && time <= last).sort();
    const own = variablesOf(station).filter((row) => chosen.has(row));
    return times.length > 0 ? describeStation(station, own, times) : [];
  });
  if (parts.length === 0) {
    const spans = stations.map(({ id, data }) => `${id} runs from ${describeSpan(data.times)}`);
    throw new InputError('empty-period', `No row is in that period: ${spans.join(', ')}. Change --from or --to.`);
  }
  const series = parts.flatMap((part) => part.series);
  const { path, name } = originOf(dataset);
  return {
    job: 'met',
    title: `Review of ${name}`,
    zone: 'UTC',
    series,
    legend: LEGEND,
    actions: actionsWith([...new Set(series.map(({ label }) => label))]),
    settings: { from, to, variables },
    context: parts.map(({ context }) => context),
    seriesInteract: true,
    applyCommand: [`landsift met apply "${path}"`, ...applyFlags, '--edits edits.json'].join(' '),
  };
}
