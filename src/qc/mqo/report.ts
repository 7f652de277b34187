// The pages of an evaluation and of a sweep.
import { shownPath } from '../../base/url.js';
import { counted, formatCount } from '../../base/wording.js';
import { type Block, type Chart, type Report, type Section, tableBlock, textBlock } from '../../report/report.js';
import type { MqoOptions, RunOptions } from './options.js';
import { SITE_COLUMNS, type Value, valuesOf } from './outputs.js';
import { describeParameters } from './parameters.js';
import { comparisonCharts, MOST_COMPARED, mqiChart } from './plots/bar-charts.js';
import { indicatorChart } from './plots/indicator-chart.js';
import { scatterChart, targetChart } from './plots/point-charts.js';
import { seriesChart } from './plots/series-chart.js';
import { type PreparedSite, USUAL_CAPTURE } from './prepare.js';
import type { Run } from './run.js';
import type { MqoSweepPoint } from './sweep-result.js';
import { type MqoTables, parametersFor, typesOf } from './tables.js';
import { formatMqi } from './verdict.js';

type Page = Omit<Report, 'data'>;

const COUNTS = ['n', 'n_sites', 'expected_steps'];
const FILTERS = ['where', 'from', 'to', 'year', 'month', 'weekday', 'hour'] as const;

function formatValue(value: Value, column: string): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value !== 'number') return value ?? '';
  if (COUNTS.includes(column)) return formatCount(value);
  return column.startsWith('mqi') || !Number.isFinite(value)
    ? formatMqi(value)
    : value.toFixed(3).replace(/^-(?=0\.0+$)/, '');
}

function table(rows: readonly object[], columns = Object.keys(rows[0])): Block {
  const body = rows.map((row) => valuesOf(row, columns).map((value, column) => formatValue(value, columns[column])));
  const textColumns = valuesOf(rows[0], columns).flatMap((value, column) => (typeof value === 'number' ? [] : column));
  return tableBlock({ rows: [[...columns], ...body], textColumns, isSortable: rows.length > 1 });
}

function factsOf({ term, description, unit }: Run, options: RunOptions): Page['facts'] {
  const filters = FILTERS.flatMap((name) =>
    options[name] ? `${name} ${[options[name]].flat().join(name === 'where' ? ' and ' : ',')}` : [],
  );
  const facts: [string, string | undefined][] = [
    ['Data', options.data],
    ['Attributes', options.attributes],
    ['Observations', options.obs],
    ['Model', options.model && shownPath(options.model)],
    ['Pollutant', unit ? `${options.pollutant}, in ${unit}` : options.pollutant],
    ['Term', `${term}: ${description}`],
    ['Filters', filters.join('; ')],
  ];
  return facts.filter((fact): fact is [string, string] => Boolean(fact[1]));
}

function summarySection({ summary, bySite, byType }: MqoTables): Section {
  const figures: [string, string][] = [
    ['Objective', summary.mqo ? 'Passed' : 'Failed'],
    ['MQI90', formatMqi(summary.mqi_90)],
    ['Sites', formatCount(summary.n_sites)],
    ['Sites with an MQI over 1', formatCount(bySite.filter(({ mqi }) => mqi > 1).length)],
  ];
  const rule =
    "The objective is met when MQI90, the 90th percentile of the sites' modelling quality indicators, is 1 or less.";
  const numbers = table(
    [summary],
    Object.keys(summary).filter((key) => key !== 'kept'),
  );
  return {
    heading: 'Result',
    blocks: [{ kind: 'figures', figures }, textBlock(rule), numbers, ...(byType ? [table(byType)] : [])],
  };
}

function plotSections(tables: MqoTables, quantity: string): Section[] {
  const target =
    'A site lies as far from the centre as its MQI. On the left its error is mostly poor correlation, and on the right a wrong spread.';
  const scatter = 'A site within the band of its type has an MQI of 1 or less.';
  const whiskers =
    tables.term === 'short'
      ? 'Bars are means. Round the observed mean, the whisker spans rmsu_star each way, and round the modelled mean, the RMSE. A site passes if its second whisker is no longer than its first.'
      : 'The whisker is the acceptability range round the observation. A site passes if its modelled value is within it.';
  const cut =
    tables.bySite.length > MOST_COMPARED ? ` Only the ${MOST_COMPARED} sites with the highest MQI are drawn.` : '';
  return [
    tables.term === 'short'
      ? { heading: 'Target plot', blocks: [textBlock(target), targetChart(tables)] }
      : { heading: 'Scatter plot', blocks: [textBlock(scatter), scatterChart(tables, quantity)] },
    { heading: 'MQI by site', blocks: [mqiChart(tables)] },
    {
      heading: 'Indicators',
      blocks: [
        textBlock('They explain the result, and do not decide it. From -1 to 1 is acceptable.'),
        indicatorChart(tables),
      ],
    },
    { heading: 'Observed and modelled', blocks: [textBlock(whiskers + cut), ...comparisonCharts(tables, quantity)] },
  ];
}

export function evaluationReport(
  tables: MqoTables,
  run: Run,
  plotted: readonly PreparedSite[],
  options: MqoOptions,
): Page {
  const { inputs, bySite } = tables;
  const quantity = run.unit ? `${inputs.pollutant} (${run.unit})` : inputs.pollutant;
  const sections = [summarySection(tables), ...plotSections(tables, quantity)];
  if (plotted.length > 0 && run.step !== undefined) {
    const { step } = run;
    const choice = options.plotSites
      ? []
      : [textBlock('The sites with the highest, middle and lowest MQI. --plot-sites chooses others.')];
    const charts = plotted.map((site) => seriesChart(site, bySite[run.sites.indexOf(site)].mqi, step, quantity));
    sections.push({ heading: 'Time series', blocks: [...choice, ...charts] });
  }
  sections.push({
    heading: 'By site',
    blocks: [
      textBlock('Click a heading to sort by it.'),
      table(bySite, [...new Set(['site', 'type', 'mqi', ...SITE_COLUMNS[tables.term]])]),
    ],
  });
  if (run.step !== undefined) {
    const meaning = `The share of the period's steps that have both values. The guidance asks for ${USUAL_CAPTURE}.`;
    sections.push({ heading: 'Data capture', blocks: [textBlock(meaning), table(run.capture)] });
  }
  const parameters = typesOf(bySite).map((type): [string, string] => [
    `Parameters, ${type}`,
    describeParameters(parametersFor(inputs, type)),
  ]);
  return {
    title: `Model quality: ${inputs.pollutant}, ${tables.term} term`,
    facts: [...factsOf(run, options), ...parameters],
    sections,
  };
}

export function sweepReport(points: readonly MqoSweepPoint[], chart: Chart, run: Run, options: RunOptions): Page {
  const outcome = `The objective is met at ${formatCount(points.filter(({ mqo }) => mqo).length)} of ${counted(points.length, 'point')}.`;
  return {
    title: `Sweep over alpha and beta: ${options.pollutant}, ${run.term} term`,
    facts: factsOf(run, options),
    sections: [
      { heading: 'Pass and fail', blocks: [textBlock(outcome), chart] },
      { heading: 'Points', blocks: [table(points)] },
    ],
  };
}
