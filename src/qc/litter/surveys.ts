// The checks that compare a data file's records with each other.

import { compareNames, groupedBy } from '../../base/lists.js';
import { quoted } from '../../base/wording.js';
import type { CheckList, Finding } from '../check-list.js';
import { formatDay } from './formats.js';
import { descending, duplicatesAmong, enumerated } from './lists.js';
import { DATA_RULES } from './rules.js';

export interface Survey {
  /** Of its record, from 0. */
  index: number;
  location: string;
  /** Empty if it has none. */
  region: string;
  /** Since 1970-01-01. */
  day: number;
}

/** The same for surveys of one location on one day. */
export function visitKey({ day, location }: Survey): string {
  return `${day} ${location}`;
}

function visitFinding(surveys: readonly Survey[]): Finding {
  const [{ location, day }] = surveys;
  return { name: location, label: `${location} on ${formatDay(day)}`, indices: surveys.map(({ index }) => index) };
}

function withoutRepeats(checks: CheckList, records: readonly Survey[], counts: readonly Float64Array[]): Survey[] {
  const contentOf = ({ region, index }: Survey): string => JSON.stringify([region, counts.map((own) => own[index])]);
  const repeats = duplicatesAmong(records, visitKey).flatMap((visit) => duplicatesAmong(visit, contentOf));
  checks.add(DATA_RULES['duplicate-record'], repeats.map(visitFinding));
  const dropped = new Set(repeats.flatMap((equals) => equals.slice(1)));
  const kept = records.filter((record) => !dropped.has(record));
  checks.add(DATA_RULES['same-location-and-date'], duplicatesAmong(kept, visitKey).map(visitFinding));
  return kept;
}

function similarCodes(codes: Iterable<string>): Finding[] {
  const sets = duplicatesAmong(new Set(codes), (code) => code.toLowerCase());
  return sets.map((similar) => ({ name: similar[0], label: enumerated(similar.map(quoted)) }));
}

function commonestRegion(surveys: readonly Survey[]): string {
  const byRegion = groupedBy(surveys, ({ region }) => region);
  byRegion.delete('');
  return descending([...byRegion.values()], ({ length }) => length)[0]?.[0].region ?? '';
}

/** Gives the surveys to analyse, by location and date. All those of a location have the same region. */
export function checkSurveys(checks: CheckList, records: readonly Survey[], counts: readonly Float64Array[]): Survey[] {
  const byLocation = groupedBy(withoutRepeats(checks, records, counts), ({ location }) => location);
  const regions = records.map(({ region }) => region);
  checks.add(DATA_RULES['similar-codes'], [...similarCodes(byLocation.keys()), ...similarCodes(regions)]);

  const hasRegions = regions.some(Boolean);
  const unclear: Finding[] = [];
  const locations = [...byLocation].sort(([a], [b]) => compareNames(a, b));
  const surveys = locations.flatMap(([name, own]) => {
    const region = commonestRegion(own);
    const strays = own.filter((survey) => hasRegions && (survey.region === '' || survey.region !== region));
    const label = region ? `${name}, of ${region}, has another or none` : `${name} has none`;
    unclear.push({ name, label, indices: strays.map(({ index }) => index) });
    return own.map((survey) => ({ ...survey, region })).sort((a, b) => a.day - b.day);
  });
  checks.add(DATA_RULES['unclear-region'], unclear);
  return surveys;
}
