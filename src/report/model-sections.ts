// The parts of a report that show a model: signatures, band pairs and separability.
import { range } from '../math/integers.js';
import { sum } from '../math/matrix.js';
import { type GaussianModelClass, importancesOf, type Model } from '../models/model.js';
import { type Separability, separabilities } from '../models/separability.js';
import { MOST_CLASSES_DRAWN } from './accuracy-section.js';
import { barChart, type Dot, heatMap, profileChart, scatterChart } from './charts.js';
import { type Block, type Section, tableBlock, textBlock } from './report.js';
import { classLabel } from './tables.js';

/** By class code: some of its samples, each with a value for every band of the model. */
export type Samples = ReadonlyMap<number, readonly (readonly number[])[]>;

const MOST_BANDS_PAIRED = 4;
const MOST_BANDS_RANKED = 30;
const BAND_COLOR = '#4477aa';
const MOST_PAIRS_LISTED = 15;
const ELLIPSE_VERTICES = 48;
/** The Mahalanobis distance that holds 95% of a normal class in two bands. */
const RADIUS_95 = Math.sqrt(-2 * Math.log(0.05));

function keyOf(classes: readonly GaussianModelClass[]): Block {
  return { kind: 'key', entries: classes.map((item) => ({ name: classLabel(item), color: item.color })) };
}

/** Band files often share a long stem, such as a Landsat scene's name. */
function shortNames(bands: readonly string[]): string[] {
  const stems = [...bands[0].matchAll(/[_-]/g)].map(({ index }) => bands[0].slice(0, index + 1));
  const stem = stems.findLast(
    (each) => each.length > 8 && bands.every((band) => band.startsWith(each) && band !== each),
  );
  return bands.map((band) => (stem ? `…${band.slice(stem.length - 1)}` : band));
}

function signatureSection({ classes, bands }: Model): Section {
  const profiles = classes.map(({ name, color, mean, covariance }) => ({
    name,
    color,
    values: mean,
    spreads: mean.map((_, band) => Math.sqrt(covariance[band][band])),
  }));
  return {
    heading: 'Spectral signatures',
    blocks: [
      textBlock('The mean of each class, with one standard deviation on either side.'),
      profileChart('Spectral signatures', bands, ['band', 'value'], profiles),
      keyOf(classes),
    ],
  };
}

/** The bands in which the classes' means differ most, against the spread within classes, and that repeat each other least. */
function tellingBands({ classes, bands }: Model): number[] {
  const pooled = (a: number, b: number): number => sum(classes.map(({ covariance }) => covariance[a][b]));
  const scores = bands.map((_, band) => {
    const centre = sum(classes.map(({ mean }) => mean[band])) / classes.length;
    return sum(classes.map(({ mean }) => (mean[band] - centre) ** 2)) / pooled(band, band);
  });
  const left = range(bands.length);
  const chosen: number[] = [];
  while (left.length > 0 && chosen.length < MOST_BANDS_PAIRED) {
    const best = left.sort((a, b) => scores[b] - scores[a]).shift() as number;
    chosen.push(best);
    for (const band of left) scores[band] *= 1 - pooled(band, best) ** 2 / (pooled(band, band) * pooled(best, best));
  }
  return chosen.sort((a, b) => a - b);
}

function ellipseOf({ mean, covariance, color }: GaussianModelClass, x: number, y: number): Dot[] {
  const width = Math.sqrt(covariance[x][x]);
  const lean = covariance[x][y] / width;
  const height = Math.sqrt(Math.max(covariance[y][y] - lean ** 2, 0));
  return range(ELLIPSE_VERTICES + 1).map((step) => {
    const angle = (2 * Math.PI * step) / ELLIPSE_VERTICES;
    const [u, v] = [RADIUS_95 * Math.cos(angle), RADIUS_95 * Math.sin(angle)];
    return { x: mean[x] + width * u, y: mean[y] + lean * u + height * v, color };
  });
}

function bandPairSection(model: Model, samples?: Samples): Section {
  const { classes, bands } = model;
  const paired = tellingBands(model);
  const charts = paired.flatMap((x, index) =>
    paired.slice(index + 1).map((y) => {
      const dots = classes.flatMap(({ code, color }) =>
        (samples?.get(code) ?? []).map((sample) => ({ x: sample[x], y: sample[y], color })),
      );
      const outlines = classes.map((item) => ellipseOf(item, x, y));
      return scatterChart(`${bands[y]} against ${bands[x]}`, [bands[x], bands[y]], dots, outlines);
    }),
  );
  const sentences = [
    `Each ellipse holds 95% of a class, ${model.algorithm === 'gaussian' ? 'as the model sees it' : 'were it normal'}.`,
    samples ? 'Dots are a random part of the training samples.' : '',
    paired.length < bands.length ? `These are the ${paired.length} bands that tell the most about the classes.` : '',
  ];
  return { heading: 'Band pairs', blocks: [textBlock(sentences.filter(Boolean).join(' ')), ...charts, keyOf(classes)] };
}

function separabilitySection({ classes }: Model, pairs: readonly Separability[]): Section {
  const labels = new Map(classes.map((item) => [item.code, classLabel(item)]));
  const order = [...labels.keys()];
  const labelled = pairs.map(({ codes, jeffriesMatusita }) => ({
    column: labels.get(codes[0]) as string,
    row: labels.get(codes[1]) as string,
    place: order.indexOf(codes[1]) * order.length + order.indexOf(codes[0]),
    shade: Math.min(1, 2 - jeffriesMatusita),
    text: jeffriesMatusita.toFixed(2),
  }));
  const worst = labelled.slice(0, MOST_PAIRS_LISTED).map(({ column, row, text }) => [column, row, text]);
  return {
    heading: 'Separability',
    blocks: [
      textBlock(
        'The Jeffries-Matusita distance runs from 0 to 2. Above 1.9 a pair separates well, and under 1 hardly at all.',
      ),
      classes.length <= MOST_CLASSES_DRAWN
        ? heatMap(
            'Separability of each pair of classes',
            [null, null],
            labelled.toSorted((a, b) => a.place - b.place),
          )
        : tableBlock({ rows: [['class', 'least separable from', 'distance'], ...worst], textColumns: [0, 1] }),
    ],
  };
}

function importanceSections(model: Model): Section[] {
  const importances = importancesOf(model);
  if (!importances) return [];
  const bars = shortNames(model.bands).map((name, band) => ({
    name,
    color: BAND_COLOR,
    value: 100 * importances[band],
  }));
  const shown = bars.sort((a, b) => b.value - a.value).slice(0, MOST_BANDS_RANKED);
  const text = "Each band's share of what the trees' splits gained. Bands that say the same share their credit.";
  return [
    { heading: 'Band importance', blocks: [textBlock(text), barChart('Band importance', 'importance (%)', shown)] },
  ];
}

export function modelSections(model: Model, samples?: Samples): Section[] {
  if (model.classes.length === 0) return importanceSections(model);
  const pairs = separabilities(model) ?? [];
  const drawn = { ...model, bands: shortNames(model.bands), classes: model.classes.slice(0, MOST_CLASSES_DRAWN) };
  const signatures = signatureSection(drawn);
  if (drawn.classes.length < model.classes.length)
    signatures.blocks.push(textBlock(`The charts show the first ${MOST_CLASSES_DRAWN} classes.`));
  return [
    ...importanceSections(model),
    signatures,
    ...(model.bands.length > 1 ? [bandPairSection(drawn, samples)] : []),
    ...(pairs.length > 0 ? [separabilitySection(model, pairs)] : []),
  ];
}
