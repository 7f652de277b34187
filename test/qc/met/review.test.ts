import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { met } from '../../../src/qc/index.js';
import { metReview } from '../../../src/qc/met/review/describe.js';
import { preview } from '../../../src/qc/met/review-preview.js';
import { fingerprintOf } from '../../../src/qc/review/edits-file.js';
import { pack, unpack } from '../../../src/qc/review/packing.js';
import { stepsOf } from '../../../src/qc/review/steps.js';
import { formatTime } from '../../../src/table/time-cells.js';
import { landsift, scratchFolder } from '../../support/tools.js';
import { column, csvRows, halfHour, STATION, twoStations } from './support.js';

const at = scratchFolder();
const dataset = twoStations(at);
const AT = '2025-02-01T09:00:00Z';

function edit(action, series, [first, last], fields = {}, by = 'Ann Lee') {
  const spans = action === 'check' ? [] : [[first, last].map((row) => formatTime(halfHour(row)))];
  return { action, by, at: AT, reason: 'why', fields, targets: [{ series, spans }] };
}

/** As the page would save them. */
function saved(edits, scope = {}, reviewed = dataset) {
  const review = metReview(reviewed, scope);
  const { job, title, settings } = review;
  const content = { job, title, settings, fingerprint: fingerprintOf(review), edits };
  return at('*.json', JSON.stringify({ format: 'landsift-edits', version: 1, ...content }));
}

const apply = (edits, own = dataset) => met.applyEdits({ dataset: own, edits, output: at('*') });
/** In the order of time, which is the reverse of the dataset's. */
const inOrder = (own, name, layer = 'data', site = 0) => column(own, name, layer, site).reverse();

describe('an imputation by hand equals that of met.impute, and its preview', () => {
  test.each([
    ['time', 'T1', { k: 7 }, [0]],
    ['regn', 'T1', { x: 'T2' }, [0]],
    ['era5', 'T2', {}, []],
    ['nightzero', 'Sun', {}, [0]],
    ['noneg', 'T1', {}, [1]],
    ['zero', 'Sun', {}, [0]],
  ])('%s', async (method, variable, settings, keep) => {
    const fields = { method, ...settings, keep: keep.map((code) => ['raw', 'missing'][code]) };
    const made = edit('impute', `Boulder/${variable}`, [20, 62], fields);
    const points = Array.from({ length: 43 }, (_, i) => ({ time: halfHour(20 + i), variable, site: 'Boulder' }));
    const wanted = met.impute({ dataset, method, points, keep, ...settings } as never).dataset;
    const { dataset: found, changeCount } = await apply(saved([made]));
    expect(changeCount).toBeGreaterThan(0);
    expect(column(found, variable, 'qc', 1)).toEqual(column(wanted, variable, 'qc', 1));
    // The sums of a fit run in another order, since the review sorts the rows.
    const close = column(wanted, variable, 'data', 1).map((value) =>
      Number.isNaN(value) ? value : expect.closeTo(value, 6),
    );
    expect(column(found, variable, 'data', 1)).toEqual(close);
    expect(found.stations[0].data).toEqual(dataset.stations[0].data);

    const { review } = unpack(pack({ review: metReview(dataset, {}), fingerprint: '' }));
    const series = review.series.find(({ id }) => id === `Boulder/${variable}`) as never;
    expect([...preview(series, [], review, [stepsOf(review, made)]).values]).toEqual(
      inOrder(found, variable, 'data', 1),
    );
  });
});

test('changes are logged, and the observations stay', async () => {
  const before = structuredClone(dataset);
  const edits = [
    edit('remove', 'Darwin/T2', [1, 2]),
    edit('restore', 'Darwin/T1', [69, 70]),
    edit('flag', 'Darwin/T1', [70, 70], {}, 'Bo'),
    edit('check', 'Darwin/Sun', [], {}, 'Bo'),
  ];
  const { output, ...result } = await apply(saved(edits));
  expect(result).toMatchObject({ editCount: 4, changeCount: 4, reviewers: ['Ann Lee', 'Bo'], checked: ['SW_IN'] });
  const reopened = met.open({ path: output });
  expect(reopened.stations.map(({ raw }) => raw)).toEqual(dataset.stations.map(({ raw }) => raw));
  expect(dataset).toEqual(before);
  expect(inOrder(reopened, 'T2', 'qc').slice(0, 4)).toEqual([0, 1, 1, 0]);
  expect(readFileSync(`${output}/edits.csv`, 'utf8').split('\n').slice(3, 5)).toEqual([
    `Ann Lee,${AT},why,Darwin,T1,2025-01-11T11:00:00Z,,99,1,0`,
    `Bo,${AT},why,Darwin,T1,2025-01-11T11:00:00Z,99,99,0,8`,
  ]);
  expect(csvRows(`${output}/log.csv`).map(({ what, to }) => `${what} ${to}`)).toEqual([
    'points changed 2',
    'points changed 1',
    'points changed 1',
    'checked yes',
  ]);
  expect(readFileSync(`${output}/long.csv`, 'utf8')).toContain('2025-01-11T11:00:00Z,T1,99,8,Darwin\n');
});

test('a period is fitted alone, signed and put back', async () => {
  const scope = { from: '2025-01-11', variables: ['TA'] };
  const made = edit('impute', 'Darwin/T2', [60, 61], { method: 'era5', keep: ['raw'] });
  const { dataset: found } = await apply(saved([made], scope));
  const alone = met.impute({ dataset: met.subset({ dataset, ...scope }), variables: ['T2'], method: 'era5' }).dataset;
  expect(inOrder(found, 'T2')[60]).toBeCloseTo(inOrder(alone, 'T2')[12], 10);
  const validators = found.stations[0].qc?.validators.toReversed() ?? [];
  // A gap before the period, one in a variable that was not shown, a changed row, a gap that was left, and a raw row.
  expect([40, 50, 60, 63, 80].map((row) => validators[row])).toEqual(['auto', 'auto', 'Ann Lee', 'Ann Lee', '']);
  const { output } = await met.exportTable({ dataset: found, output: at('*.csv') });
  const points = csvRows(output).filter((row) => row.site === 'Darwin' && row.TIMESTAMP === formatTime(halfHour(60)));
  expect(points.map(({ validator }) => validator)).toEqual(['', 'Ann Lee', '']);
});

test('edits are refused on other values, codes, observations, references or places', async () => {
  const path = saved([edit('remove', 'Darwin/T1', [1, 2])], { to: '2025-01-10' });
  const changes = [
    ...['data', 'qc', 'raw', 'ref'].map((layer) => (station) => station[layer].columns.get('T2').fill(2, 90, 91)),
    (station) => Object.assign(station.site, { lat: '12.5' }),
  ];
  for (const change of changes) {
    const other = structuredClone(dataset);
    change(other.stations[0]);
    await expect(apply(path, other)).rejects.toMatchObject({ code: 'other-data' });
  }
  await expect(apply(path, met.build(STATION))).rejects.toMatchObject({ code: 'other-data' });
});

test('edits that cannot be replayed leave no folder', async () => {
  const output = at('never');
  const edits = saved([edit('impute', 'Darwin/Sun', [10, 12], { method: 'era5', keep: [] })]);
  await expect(met.applyEdits({ dataset, edits, output })).rejects.toThrow(
    /edit 1: Sun at Darwin cannot be imputed by era5: it has no reference\./,
  );
  await expect(met.applyEdits({ dataset, edits: saved([]), output })).rejects.toThrow(/holds no edits/);
  expect(existsSync(output)).toBe(false);
});

test('a page needs points, and the name of a page', async () => {
  await expect(met.review({ dataset, output: at('a.html'), from: '2026-01-01' })).rejects.toThrow(/Darwin runs from/);
  await expect(met.review({ dataset, output: at('folder') })).rejects.toThrow(/End it with \.html/);
  const result = await met.review({ dataset, output: at('b.html'), variables: ['TA'], to: '2025-01-10' });
  expect(result).toMatchObject({ sites: ['Darwin', 'Boulder'], variables: ['T1', 'T2'], pointCount: 192 });
});

test('process points to the review when there are gaps', () => {
  const { data, meta, site } = STATION;
  const { stdout } = landsift(['met', 'process', data, '--meta', meta, '--site', site, '-o', at('filled')]);
  expect(stdout).toContain(`landsift met review "${at('filled')}" -o review.html`);
});
