// A user's program, written against commit 9822bc2 (version 0.1.0). It uses every export and type of that release.
// IT STAYS AS IT IS FROM NOW ON. If it no longer compiles or runs, the library has broken a promise: mend the library.
// Usage: program.ts FIXTURES EMPTY_FOLDER [REDIS_URL]
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import {
  type AssessOptions,
  type AssessResult,
  assess,
  type ClassifyEachOptions,
  type ClassifyOptions,
  type ClassifyResult,
  type ClassifyTableOptions,
  type ClassifyTableResult,
  type ClassValues,
  type ClipOptions,
  type ClusterOptions,
  type ClusterResult,
  type ConvertOptions,
  type CovariateDiagnostics,
  type CovdiagOptions,
  classify,
  classifyEach,
  classifyTable,
  clip,
  cluster,
  convert,
  covdiag,
  type Device,
  type DeviceList,
  type ExportModelOptions,
  exportModel,
  type FileReport,
  type Finding,
  fromSamples,
  type GeoreferenceOptions,
  georeference,
  InputError,
  info,
  listDevices,
  type MajorityOptions,
  type MergeOptions,
  type MergeResult,
  type Model,
  majority,
  merge,
  type Notice,
  type Progress,
  type QuicklookOptions,
  type QuicklookResult,
  quicklook,
  type RasterInfo,
  type RasterizeOptions,
  type RasterSummary,
  type RasterWindow,
  type ReadWindowOptions,
  type ReclassOptions,
  rasterize,
  readModel,
  readWindow,
  reclass,
  type SampleOptions,
  type SampleSummary,
  type ScanOptions,
  type ScanSummary,
  type SceneOutcome,
  type StatsOptions,
  type StatsResult,
  type StratifyOptions,
  type StratifyResult,
  sample,
  scan,
  stats,
  stratify,
  type TrainingScene,
  type TrainOptions,
  type TrainResult,
  toSamples,
  train,
  type WorkerOptions,
  type WorkflowOptions,
  type WorkflowResult,
  type WriteArrayOptions,
  worker,
  workflow,
  writeArray,
  writeModel,
} from 'landsift';
import {
  adjustedBoxplot,
  applySensorEdits,
  type Check,
  type CheckedFile,
  type CheckItem,
  type CheckWaterOptions,
  checkLitter,
  checkSensor,
  checkWater,
  correctSensorDrift,
  cv,
  evaluateMqo,
  findWaterOutliers,
  flagSensor,
  type InitLitterOptions,
  indexOfDispersion,
  initLitter,
  kendallS,
  type LitterCount,
  type LitterProjectOptions,
  type LitterSummary,
  type MetDataset,
  type MqoOptions,
  type MqoParameterRow,
  type MqoParameters,
  type MqoResult,
  type MqoSummaryOptions,
  type MqoSweep,
  type MqoSweepOptions,
  type MqoTables,
  mannKendall,
  medcouple,
  met,
  mqo,
  mqoParameters,
  mqoParameterTable,
  type ProcessMetOptions,
  type ProcessMetResult,
  processMet,
  InputError as QcInputError,
  type Notice as QcNotice,
  type ReadLitterOptions,
  type ReadWaterOptions,
  type ReportLitterOptions,
  readLitter,
  readSensorData,
  readWater,
  regionalKendall,
  reportLitter,
  rmad,
  rollingStatistic,
  SENSOR_PARAMETERS,
  type SensorApplyOptions,
  type SensorApplyResult,
  type SensorCheckOptions,
  type SensorData,
  type SensorDriftOptions,
  type SensorDriftResult,
  type SensorFlagOptions,
  type SensorFlagResult,
  type SensorParameter,
  sampleEcdf,
  summariseMqo,
  sweepMqo,
  theilSen,
  trimean,
  type WaterAccuracy,
  type WaterBox,
  type WaterData,
  type WaterObjective,
  type WaterOutliers,
  type WaterOutliersOptions,
  type WaterParameterOutliers,
  type WaterResult,
  type WaterResults,
  type WaterValue,
  wilcoxon,
} from 'landsift/qc';

const [fixtures, folder, queue] = process.argv.slice(2);
const fixture = (name: string): string => join(fixtures, name);
const at = (name: string): string => join(folder, name);

function written(name: string, content: string | Uint8Array): string {
  writeFileSync(at(name), content);
  return at(name);
}

function near(found: number | null | undefined, expected: number, tolerance = 1e-9): void {
  assert.ok(typeof found === 'number' && Math.abs(found - expected) <= tolerance, `${found} is not near ${expected}`);
}

function allExist(paths: readonly string[]): void {
  assert.ok(paths.length > 0);
  for (const path of paths) assert.ok(existsSync(path), `${path} is missing`);
}

const isPng = (bytes: Uint8Array): boolean => Buffer.from(bytes.subarray(1, 4)).toString() === 'PNG';

// The scene has 10 m pixels in two bands. Its left half is forest, and its right half water.
const WIDTH = 40;
const HEIGHT = 30;
const HALF = (WIDTH * HEIGHT) / 2;
const LEFT = 500_000;
const TOP = 5_000_000;
const CODES: ClassValues = { forest: 1, water: 2 };
const CPU = { backend: 'cpu', threads: 1 } as const;
const scene = at('scene.tif');
const map = at('map.tif');

function valueAt(band: number, x: number, y: number): number {
  const level = x < WIDTH / 2 ? [300, 3000][band] : [900, 200][band];
  return level + (((x * x + 3) * (band + 2) + y * y * (7 - 4 * band) + x * y) % 41);
}

function featureCollection(features: object[]): string {
  return JSON.stringify({
    type: 'FeatureCollection',
    crs: { type: 'name', properties: { name: 'EPSG:32633' } },
    features,
  });
}

/** 10 by 10 pixels. */
function square(name: string, column: number, row: number): object {
  const x = LEFT + 10 * column;
  const y = TOP - 10 * row;
  const ring = [
    [x, y],
    [x + 100, y],
    [x + 100, y - 100],
    [x, y - 100],
    [x, y],
  ];
  return { type: 'Feature', properties: { class: name }, geometry: { type: 'Polygon', coordinates: [ring] } };
}

const labels = written('labels.geojson', featureCollection([square('forest', 2, 5), square('water', 25, 5)]));
const training: TrainingScene = { rasters: [scene], labels };

async function pixelsOf(path: string): Promise<number[]> {
  const { data } = await readWindow({ rasters: [path], threads: 1 });
  return Array.from(toSamples(data).data);
}

const countOf = (values: readonly number[], wanted: number): number =>
  values.filter((value) => value === wanted).length;

async function makeScene(): Promise<void> {
  const bytes = Buffer.alloc(2 * 2 * WIDTH * HEIGHT);
  for (let i = 0; i < bytes.length / 2; i++) {
    const band = Math.floor(i / (WIDTH * HEIGHT));
    bytes.writeUInt16LE(valueAt(band, i % WIDTH, Math.floor(i / WIDTH) % HEIGHT), 2 * i);
  }
  const header = [
    'ENVI',
    `samples = ${WIDTH}`,
    `lines = ${HEIGHT}`,
    'bands = 2',
    'header offset = 0',
    'data type = 12',
  ];
  written('raw.hdr', [...header, 'interleave = bsq', 'byte order = 0', 'band names = {red, nir}', ''].join('\n'));
  const options: GeoreferenceOptions = {
    raster: written('raw.img', bytes),
    corners: [LEFT, TOP, LEFT + 10 * WIDTH, TOP - 10 * HEIGHT],
    crs: 32633,
    output: scene,
    threads: 1,
  };
  const summary: RasterSummary = await georeference(options);
  assert.deepEqual([summary.width, summary.height, summary.bandCount, summary.type], [WIDTH, HEIGHT, 2, 'uint16']);

  const described: RasterInfo = await info(scene);
  assert.equal(described.crs?.epsg, 32633);
  assert.deepEqual(described.transform, [LEFT, 10, 0, TOP, 0, -10]);
  assert.deepEqual(
    described.bands.map(({ name }) => name),
    ['red', 'nir'],
  );
  near(described.corners?.upperLeft.longitude, 15, 1e-6);

  await assert.rejects(info(at('missing.tif')), (error) => error instanceof InputError && error.code === 'not-found');
  assert.equal(new InputError('my-code', 'My message.').code, 'my-code');
}

async function useArrays(): Promise<void> {
  const options: ReadWindowOptions = { rasters: [scene], window: { x: 18, y: 4, width: 5, height: 3 }, threads: 1 };
  assert.ok(options.rasters[0].endsWith('.tif'));
  const window: RasterWindow = await readWindow(options);
  assert.deepEqual(
    [window.data.shape, window.bands],
    [
      [2, 3, 5],
      ['red', 'nir'],
    ],
  );
  assert.deepEqual([window.data.get(1, 2, 4), window.valid.get(2, 4)], [valueAt(1, 22, 6), 1]);

  const samples = toSamples(window.data);
  assert.deepEqual([samples.shape, samples.get(7, 0)], [[15, 2], valueAt(0, 20, 5)]);
  samples.set(0, 0, 7);
  const writing: WriteArrayOptions = { output: at('array.tif'), grid: window.grid, bands: window.bands, nodata: 7 };
  await writeArray(fromSamples(samples, window.grid), writing);
  const again = await readWindow({ rasters: [writing.output], threads: 1 });
  assert.deepEqual([again.valid.get(0, 0), again.data.get(1, 2, 4)], [0, valueAt(1, 22, 6)]);
  assert.deepEqual(again.grid.transform, [LEFT + 180, 10, 0, TOP - 40, 0, -10]);
}

async function measure(): Promise<void> {
  const options: StatsOptions = { rasters: [scene], bins: 2, covariance: true, ...CPU };
  const result: StatsResult = await stats(options);
  const red = Array.from({ length: 2 * HALF }, (_, i) => valueAt(0, i % WIDTH, Math.floor(i / WIDTH)));
  const [band] = result.bands;
  assert.equal(basename(options.rasters[0]), basename(result.path));
  assert.deepEqual([band.count, band.min, band.max], [red.length, Math.min(...red), Math.max(...red)]);
  near(band.mean, red.reduce((total, value) => total + value) / red.length);
  assert.deepEqual(band.histogram?.counts, [HALF, HALF]);
  near(result.correlation?.[0][1], -1, 0.01);

  const diagnosis: CovdiagOptions = { path: scene, threads: 1 };
  const covariates: CovariateDiagnostics[] = await covdiag(diagnosis);
  assert.deepEqual([covariates[0].crs, covariates[0].max[0]], ['EPSG:32633', band.max]);

  const { devices }: DeviceList = await listDevices();
  assert.ok(devices.every((device: Device) => device.usable || device.problem));
}

async function learn(): Promise<Model> {
  const options: TrainOptions = { scenes: [training], field: 'class', classCodes: CODES, threads: 1 };
  const { model, separability }: TrainResult = await train(options);
  const classes = model.classes.map(({ code, name, pixelCount }) => [code, name, pixelCount]);
  assert.deepEqual(classes, [
    [1, 'forest', 100],
    [2, 'water', 100],
  ]);
  near(model.classes[0].mean[1], 3020, 10);
  near(separability[0].jeffriesMatusita, 2, 1e-6);

  await writeModel(model, at('model.json'));
  const saved: Model = await readModel(at('model.json'));
  assert.deepEqual([saved.algorithm, saved.classes[1].covariance], ['gaussian', model.classes[1].covariance]);
  const exporting: ExportModelOptions = { model, output: at('model.gsg') };
  assert.equal((await exportModel(exporting)).format, 'arcgis');
  near((await readModel(exporting.output)).classes[0].mean[1], model.classes[0].mean[1], 0.01);

  const sampling: SampleOptions = { scenes: [training], field: 'class', output: at('samples.csv'), threads: 1 };
  const sampled: SampleSummary = await sample(sampling);
  assert.deepEqual(
    sampled.classes.map(({ pixelCount }) => pixelCount),
    [100, 100],
  );
  const applying: ClassifyTableOptions = { table: sampled.output, model, output: at('rows.csv') };
  const rows: ClassifyTableResult = await classifyTable(applying);
  assert.deepEqual(
    rows.classes.map(({ pixelCount }) => pixelCount),
    [100, 100],
  );

  const clustering: ClusterOptions = { scenes: [{ rasters: [scene] }], clusters: 2, seed: 3, threads: 1 };
  const clustered: ClusterResult = await cluster(clustering);
  assert.deepEqual(
    clustered.clusters.map(({ sampleCount }) => sampleCount),
    [HALF, HALF],
  );
  return model;
}

async function makeMaps(model: Model): Promise<void> {
  const notices: Notice[] = [];
  const steps: Progress[] = [];
  const options: ClassifyOptions = { rasters: [scene], model, output: map, ...CPU };
  const inferred: Parameters<typeof classify>[0] = options;
  assert.equal(options.rasters[0].toLowerCase(), inferred.rasters[0].toLowerCase());
  const result: ClassifyResult = await classify({
    ...options,
    confidence: at('confidence.tif'),
    bbox: [LEFT - 50, TOP - 10 * HEIGHT, LEFT + 10 * WIDTH, TOP],
    onNotice: (notice) => notices.push(notice),
    onProgress: (progress) => steps.push(progress),
  });
  assert.deepEqual(
    result.classes.map(({ pixelCount }) => pixelCount),
    [HALF, HALF],
  );
  near(result.classes[0].areaHa, 6, 0.01);
  assert.ok(notices.some(({ code }) => code === 'crop-clipped'));
  assert.ok(steps.some(({ done, total }) => done === total));
  const codes = await pixelsOf(map);
  assert.ok(codes.every((code, i) => code === (i % WIDTH < WIDTH / 2 ? 1 : 2)));
  near(Math.min(...(await pixelsOf(at('confidence.tif')))), 1, 1e-6);
  await assert.rejects(classify(options), { code: 'output-exists' });
  const signal = AbortSignal.abort(new Error('Stopped.'));
  await assert.rejects(classify({ ...options, output: at('never.tif'), signal }), /Stopped/);
  assert.ok(!existsSync(at('never.tif')));

  const each: ClassifyEachOptions = { ...options, rasters: [scene, map], output: at('each') };
  const outcomes: SceneOutcome[] = await classifyEach(each);
  const statusOf = (raster: string): string | undefined => outcomes.find(({ path }) => path === raster)?.status;
  assert.deepEqual(each.rasters.map(statusOf), ['done', 'failed']);

  const merging: MergeOptions = { parts: [at('part-1.tif'), at('part-2.tif')], output: at('merged.tif') };
  for (const [index, output] of merging.parts.entries())
    await classify({ ...options, output, shard: `${index + 1}/2` });
  const merged: MergeResult = await merge(merging);
  assert.equal(merged.partCount, 2);
  assert.deepEqual(await pixelsOf(merging.output), codes);
}

async function useQueue(): Promise<void> {
  const stop = new AbortController();
  const options: WorkerOptions = { queue, roots: [folder], signal: stop.signal, ...CPU };
  await assert.rejects(worker({ ...options, queue: 'no URL', lease: -1 }), { code: 'bad-option' });
  if (!queue) return;
  const working = worker(options);
  try {
    await classify({ rasters: [scene], model: at('model.json'), output: at('queued.tif'), queue });
  } finally {
    stop.abort();
  }
  assert.equal(typeof (await working).taskCount, 'number');
  assert.deepEqual(await pixelsOf(at('queued.tif')), await pixelsOf(map));
}

async function judgeMap(): Promise<void> {
  const options: AssessOptions = { maps: [map], labels, field: 'class', threads: 1 };
  const accuracy: AssessResult = await assess(options);
  assert.deepEqual(
    [accuracy.matrix, accuracy.overallAccuracy, accuracy.kappa],
    [
      [
        [100, 0],
        [0, 100],
      ],
      1,
      1,
    ],
  );

  const drawing: StratifyOptions = { map, output: at('points.geojson'), perClass: 5, threads: 1 };
  const drawn: StratifyResult = await stratify(drawing);
  assert.deepEqual([drawn.pointCount, JSON.parse(readFileSync(drawn.output, 'utf8')).features.length], [10, 10]);

  const picturing: QuicklookOptions = { rasters: [map], output: at('map.png'), size: 80, key: false, threads: 1 };
  const picture: QuicklookResult = await quicklook(picturing);
  assert.deepEqual([picture.kind, picture.width, picture.height], ['classes', 80, 60]);
  assert.ok(isPng(readFileSync(picture.output)));
}

async function useTools(): Promise<void> {
  const converting: ConvertOptions = { rasters: [scene], bands: ['nir'], type: 'float32', output: at('nir.tif') };
  assert.equal((await convert({ ...converting, threads: 1 })).type, 'float32');
  const clipping: ClipOptions = {
    rasters: [at('nir.tif')],
    bbox: [LEFT, TOP - 10, LEFT + 20, TOP],
    output: at('clip.tif'),
  };
  await clip({ ...clipping, threads: 1 });
  assert.deepEqual(await pixelsOf(clipping.output), [valueAt(1, 0, 0), valueAt(1, 1, 0)]);

  const burning: RasterizeOptions = {
    vector: labels,
    like: scene,
    field: 'class',
    classCodes: CODES,
    output: at('burnt.tif'),
  };
  await rasterize({ ...burning, threads: 1 });
  assert.equal(countOf(await pixelsOf(burning.output), 2), 100);
  const recoding: ReclassOptions = { raster: map, value: 2, output: at('water.tif'), threads: 1 };
  await reclass(recoding);
  assert.deepEqual((await pixelsOf(recoding.output)).slice(WIDTH / 2 - 1, WIDTH / 2 + 1), [0, 1]);

  const { data, grid } = await readWindow({ rasters: [map], threads: 1 });
  data.set(0, 5, 5, 2);
  await writeArray(data, { output: at('speck.tif'), grid });
  const smoothing: MajorityOptions = { raster: at('speck.tif'), output: at('smooth.tif'), threads: 1 };
  await majority(smoothing);
  assert.equal(countOf(await pixelsOf(smoothing.output), 2), HALF);
}

async function scanFiles(): Promise<void> {
  mkdirSync(at('archive'));
  const bytes = readFileSync(scene);
  written('archive/sound.tif', bytes);
  const cut = written('archive/cut.tif', bytes.subarray(0, bytes.length - 200));
  const reports: FileReport[] = [];
  const options: ScanOptions = { paths: [at('archive')], threads: 1, onFile: (report) => reports.push(report) };
  const summary: ScanSummary = await scan(options);
  assert.deepEqual([reports.length, summary.counts.error, summary.refetch], [2, 1, [cut]]);
  const findings: Finding[] = reports.flatMap((report) => report.findings);
  assert.ok(findings.some(({ code, severity }) => code === 'truncated' && severity === 'error'));
}

async function runWorkflow(): Promise<void> {
  const points = Array.from({ length: 30 }, (_, i) => {
    const x = (7 * i) % WIDTH;
    const geometry = { type: 'Point', coordinates: [LEFT + 10 * x + 5, TOP - 10 * i - 5] };
    return { type: 'Feature', properties: { biomass: x < WIDTH / 2 ? 80 : 2 }, geometry };
  });
  // JSON is YAML too.
  const config = {
    learning: { algorithm: 'randomforest', arguments: { n_estimators: 5 } },
    features: [{ type: 'ordinal', files: [{ path: at('nir.tif') }] }],
    targets: { file: written('sites.geojson', featureCollection(points)), property: 'biomass' },
    output: { directory: at('biomass') },
  };
  const options: WorkflowOptions = {
    step: 'learn',
    config: written('biomass.yaml', JSON.stringify(config)),
    threads: 1,
  };
  const learnt: WorkflowResult = await workflow(options);
  assert.equal(learnt.sampleCount, 30);
  const predicted = await workflow({ ...options, step: 'predict' });
  assert.equal(predicted.predictedCount, WIDTH * HEIGHT);
  allExist([...learnt.outputs, ...predicted.outputs]);
}

function useTrendStatistics(): void {
  const values = [1, 2, 3, 4, 5];
  near(cv(values), Math.sqrt(2.5) / 3);
  near(rmad(values), 1.4826 / 3, 1e-4);
  near(indexOfDispersion([...values, null], { dropMissing: true }), 2.5 / 3);
  near(trimean(values), 3);
  near(medcouple(values), 0);
  assert.ok(adjustedBoxplot([...values, 6, 7, 1000]).ymax < 1000);
  const line = theilSen(values, [3, 5, 7, 9, 100]);
  assert.deepEqual([line.slope, line.intercept], [2, 1]);
  assert.equal(kendallS(values).s, 10);
  near(mannKendall(values, { direction: 'increasing' }).tau, 1);
  assert.equal(regionalKendall([...values, ...values], { blocks: [...'aaaaabbbbb'] }).s, 20);
  const ranks = wilcoxon(values, { direction: 'greater' });
  assert.ok(ranks.v === 15 && ranks.p < 0.05);
  assert.deepEqual(rollingStatistic(values, { statistic: 'median' }), [2, 3, 4]);
  const drawn = sampleEcdf(values, 20, { seed: 2 });
  assert.ok(drawn.length === 20 && drawn.every((value) => value >= 0 && value <= 5));
}

async function analyseLitter(): Promise<void> {
  const starting: InitLitterOptions = { output: at('litter') };
  const { settings, outputs } = await initLitter(starting);
  allExist(outputs);
  const project: LitterProjectOptions = { settings };
  assert.ok((await checkLitter(project)).every(({ accepted }) => accepted));

  const surveys = Array.from({ length: 8 }, (_, i) => `Bay,${2016 + i}-06-01,${20 - 2 * i},${i % 3}`);
  const reading: ReadLitterOptions = {
    data: written('beach.csv', ['location_code,date,bottles,rope', ...surveys, ''].join('\n')),
    types: written('types.csv', 'type_name,included,PLASTIC\nbottles,x,x\nrope,x,\n'),
  };
  const counts: LitterCount[] = await readLitter(reading);
  assert.equal(counts.find(({ date, type }) => date === '2017-06-01' && type === 'bottles')?.count, 18);

  const own = {
    date_min: '2016-01-01',
    date_max: '2023-12-31',
    percentage_total_count: 80,
    file_data: 'beach.csv',
    file_types: 'types.csv',
    location_code: ['Bay'],
    group_code: ['TC'],
    type_name: ['bottles'],
    figure_quality: 'low',
  };
  const reporting: ReportLitterOptions = { settings: written('beach.yaml', JSON.stringify(own)), output: at('beach') };
  const summary: LitterSummary = await reportLitter(reporting);
  assert.deepEqual([summary.surveyCount, summary.locationCount], [8, 1]);
  allExist(summary.outputs);
}

function columnOf(dataset: MetDataset, name: string): number[] {
  const values = dataset.stations[0].data.columns.get(name);
  assert.ok(values, `${name} is missing`);
  return Array.from(values);
}

const gapCount = (dataset: MetDataset, name: string): number => columnOf(dataset, name).filter(Number.isNaN).length;

async function processWeather(): Promise<void> {
  const files = {
    data: fixture('met/station/obs.csv'),
    meta: fixture('met/station/meta.csv'),
    site: fixture('met/station/site.csv'),
  };
  const era5 = fixture('met/station/era5.csv');
  const log = written('logger.csv', 'TIMESTAMP,T\n2024-06-13 00:30:00,9.5\n2024-06-13 01:00:00,8.5\n');
  assert.deepEqual(met.readLogger({ path: log })[0].columns.get('T'), Float64Array.of(9.5, 8.5));

  const built: MetDataset = met.build(files);
  assert.deepEqual([built.stations[0].id, columnOf(built, 'AirT')[0], gapCount(built, 'AirT')], ['HILL', 9.06, 6]);
  assert.equal(met.findGaps({ dataset: built })[0].stepSeconds, 1800);
  assert.equal(columnOf(met.pad({ dataset: built }), 'AirT').length, 96);
  const days = ['2024-06-13', '2024-06-14'].map((day) => met.subset({ dataset: built, from: day, to: day }));
  assert.equal(columnOf(met.join({ datasets: days }), 'AirT').length, 93);
  near(columnOf(met.convertUnits({ dataset: built, units: 'kPa', variables: ['Baro'] }), 'Baro')[0], 98.22);
  near(columnOf(met.toRates({ dataset: built, variables: ['Baro'] }), 'Baro')[0], 982.2 / 1800);
  near(columnOf(met.average({ dataset: built, interval: '1 hour', closed: 'right' }), 'AirT')[0], (9.06 + 8.78) / 2);
  assert.equal(columnOf(met.rename({ dataset: built, names: 'icos' }), 'TA_1_1_1')[0], 9.06);

  const checked = met.applyQc({ dataset: met.addEra5({ dataset: built, era5 }) });
  assert.ok(checked.stations[0].ref?.columns.has('AirT'));
  assert.equal(met.summarise({ dataset: checked }).find(({ variable }) => variable === 'AirT')?.missingCount, 7);
  const { dataset, imputations } = met.impute({ dataset: checked, variables: ['AirT'], method: 'era5' });
  assert.deepEqual([imputations[0].replacedCount, gapCount(dataset, 'AirT')], [7, 0]);
  assert.ok(isPng(Object.values(await met.plot({ dataset, imputations }))[0]));
  allExist(await met.save({ dataset, output: at('station') }));
  assert.equal(gapCount(met.open({ path: at('station') }), 'AirT'), 0);
  const exported = await met.exportTable({ dataset, output: at('wide.csv'), form: 'wide' });
  assert.match(readFileSync(exported.output, 'utf8'), /9\.06/);

  const options: ProcessMetOptions = { ...files, era5, output: at('processed') };
  const processed: ProcessMetResult = await processMet(options);
  assert.equal(gapCount(processed.dataset, 'AirT'), 0);
}

async function reviewWeather(): Promise<void> {
  const dataset = met.open({ path: fixture('met/version-1') });
  const page = await met.review({ dataset, output: at('review.html') });
  assert.deepEqual(page.sites, ['HILL']);
  allExist([page.output]);

  // As that page saved it.
  const targets = [{ series: 'HILL/TA_1_1_2', spans: [['2024-06-13T00:30:00Z', '2024-06-13T01:00:00Z']] }];
  const fields = { method: 'zero', keep: [] };
  const saved = {
    format: 'landsift-edits',
    version: 1,
    job: 'met',
    title: 'Review of version-1',
    fingerprint: 'sha256:709c2f01866935152001d2cedb9fe760ec20f09965a2bc95a12d7cead07e9eac',
    settings: {},
    edits: [{ action: 'impute', by: 'Ada', at: '2025-02-01T09:00:00Z', reason: 'iced up', fields, targets }],
  };
  const edits = written('edits.json', JSON.stringify(saved));
  const applied = await met.applyEdits({ dataset, edits, output: at('edited') });
  assert.deepEqual([applied.reviewers, columnOf(applied.dataset, 'TA_1_1_2').slice(0, 3)], [['Ada'], [0, 0, 8.55]]);
}

function useAirStatistics(): void {
  const obs = [10, 20, 30];
  const mod = [12, 22, 32];
  // The uncertainty is 2 at every concentration.
  const flat: MqoParameters = { rv: 20, u_rv: 0.1, a: 1, b: 1 };
  near(mqo.mean([...obs, null]), 20);
  near(mqo.sd(obs, 'long'), 10);
  near(mqo.bias(obs, mod), 2);
  near(mqo.rmse(obs, mod), 2);
  near(mqo.crmse(obs, mod), 0);
  near(mqo.correlation(obs, mod), 1);
  near(mqo.uncertainty(obs, flat)[2], 2);
  near(mqo.rmsu(obs, flat), 2);
  near(mqo.rmsuStar(obs, flat), 2 * Math.SQRT2);
  near(mqo.shortTermMqi(obs, mod, flat), Math.SQRT1_2);
  near(mqo.temporalIndicators(obs, mod, flat).ti_bias, Math.SQRT1_2);
  near(mqo.longTermMqi(obs, mod, flat)[0], Math.SQRT1_2);
  near(mqo.siteIndicators(obs, mod, flat)[0].ar_up, 10 + 2 * Math.SQRT2);
  near(mqo.spatialIndicators(obs, mod, flat).si_rmse, Math.SQRT1_2);
  near(mqo.percentile([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]), 9);
  assert.deepEqual([mqo.meetsObjective([0.5, 0.9]), mqo.meetsObjective([1.5, 2])], [true, false]);
  near(mqo.capture(obs, [1, null, 3], 4), 0.5);

  const hours = Array.from({ length: 24 }, (_, hour) => hour);
  const times = hours.map((hour) => Date.UTC(2024, 0, 1, hour));
  near(mqo.rollingMean(times, hours, { window: 8 }).values.at(-1), 19.5);
  near(mqo.dailySummary(times, hours, { statistic: 'max' }).values[0], 23);

  const options: MqoSummaryOptions = { site: ['a', 'b', 'c'], obs, mod, pollutant: 'NO2', params: flat };
  const tables: MqoTables = summariseMqo(options);
  assert.deepEqual([tables.term, tables.summary.mqo], ['long', true]);
  near(tables.summary.mqi_90, Math.SQRT1_2);
}

async function evaluateAirModel(): Promise<void> {
  const query = { pollutant: 'PM10', term: 'short', type: 'fixed' } as const;
  const rows: MqoParameterRow[] = mqoParameterTable(query);
  assert.ok(rows.some(({ rv }) => rv === mqoParameters(query).rv));

  const input = { data: fixture('mqo/annual.csv'), remap: { obs: 'measured', mod: 'forecast' }, pollutant: 'NO2' };
  const options: MqoOptions = input;
  const result: MqoResult = await evaluateMqo(options);
  assert.ok(result.term === 'long' && result.summary.n_sites === 12);
  assert.equal(result.bySite.find(({ site }) => site === 'Harbour')?.mod, 23.3);
  const sweeping: MqoSweepOptions = { ...input, alpha: [0.5], beta: [0.25, 4] };
  const sweep: MqoSweep = await sweepMqo(sweeping);
  assert.ok(sweep.points.length === 2 && sweep.points[0].mqi_90 > sweep.points[1].mqi_90);
}

async function checkSonde(): Promise<void> {
  const data = fixture('sensor/sonde.csv');
  const dqo = fixture('sensor/limits.csv');
  const oxygen: SensorParameter | undefined = SENSOR_PARAMETERS.find(({ name }) => name === 'DO_mg_l');
  assert.ok(oxygen);
  const checking: SensorCheckOptions = { data, dqo };
  assert.deepEqual(
    (await checkSensor(checking)).map(({ accepted }) => accepted),
    [true, true],
  );
  const readings: SensorData = await readSensorData({ data });
  assert.deepEqual([readings.times[0], readings.series[0].values[0]], [Date.UTC(2025, 5, 1, 5), 17.28]);

  const bad = written('bad-sonde.csv', 'DateTime,DO_mg_l\n2025-06-01 00:00:00,7.1\n2025-06-01 00:15:00,high\n');
  const [refused]: CheckedFile[] = await checkSensor({ data: bad });
  const errors: Check[] = refused.checks.filter(({ status }) => status === 'error');
  const items: CheckItem[] = errors.flatMap((check) => check.items);
  assert.ok(!refused.accepted && items.some(({ rows }) => rows?.includes(3)));
  await assert.rejects(readSensorData({ data: bad }), QcInputError);
  assert.equal(QcInputError, InputError);

  const notices: QcNotice[] = [];
  const flagging: SensorFlagOptions = { data, dqo, output: at('flagged'), onNotice: (notice) => notices.push(notice) };
  const flagged: SensorFlagResult = await flagSensor(flagging);
  assert.ok(flagged.rowCount === 192 && flagged.parameters.some(({ suspect, fail }) => suspect + fail > 0));
  assert.ok(notices.every(({ code, message }) => code && message));

  const window = { from: '2025-06-01 00:00:00', to: '2025-06-01 00:45:00' };
  const drifting: SensorDriftOptions = { data, param: oxygen.name, ref: 7.5, ...window, output: at('drift') };
  const drift: SensorDriftResult = await correctSensorDrift(drifting);
  assert.deepEqual([drift.corrections[0].calCheck, drift.corrections[0].rowCount], [7.17, 4]);

  const applying: SensorApplyOptions = { data, edits: fixture('review/edits-version-1.json'), output: at('reviewed') };
  const applied: SensorApplyResult = await applySensorEdits(applying);
  assert.ok(applied.reviewers.includes('Ada') && applied.removedCount > 0);
  allExist([...flagged.outputs, ...drift.outputs, ...applied.outputs]);
}

async function checkWaterSamples(): Promise<void> {
  const files: ReadWaterOptions & CheckWaterOptions = {
    results: fixture('water/results.csv'),
    accuracy: fixture('water/accuracy.csv'),
  };
  assert.deepEqual(
    (await checkWater(files)).map(({ accepted }) => accepted),
    [true, true],
  );
  const data: WaterData = await readWater(files);
  const results: WaterResults = data.results;
  const accuracy: WaterAccuracy = data.accuracy;
  const [first, second]: WaterResult[] = results.rows;
  assert.deepEqual([first.site, first.value, second.value], ['BROOK-1', 8.55, 'BDL']);
  const objective: WaterObjective = accuracy.rows[1];
  assert.deepEqual([objective.parameter, objective.uql], ['E.coli', 2419.6]);

  first.value = 40;
  const options: WaterOutliersOptions = { results, accuracy, param: 'DO', group: 'site' };
  const found: WaterOutliers = await findWaterOutliers(options);
  const oxygen: WaterParameterOutliers = found.parameters[0];
  assert.ok(oxygen.outliers.some(({ row, value }: WaterValue) => row === first.row && value === 40));
  const box: WaterBox | undefined = oxygen.boxes.find((each) => each.box === first.site);
  assert.ok(box && box.whiskerHigh < 40 && box.outlierCount > 0);
}

await makeScene();
await useArrays();
await measure();
await makeMaps(await learn());
await useQueue();
await judgeMap();
await useTools();
await scanFiles();
await runWorkflow();
useTrendStatistics();
await analyseLitter();
await processWeather();
await reviewWeather();
useAirStatistics();
await evaluateAirModel();
await checkSonde();
await checkWaterSamples();
process.stdout.write('Every released export works.\n');
