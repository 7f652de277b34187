// A tile for each alpha and beta, coloured by pass or fail.
import { INK, titled } from '../../../report/chart-parts.js';
import type { Chart } from '../../../report/report.js';
import { describeParameters } from '../parameters.js';
import type { MqoSweep } from '../sweep-result.js';
import { chartOf, LEGEND, WIDTH } from './style.js';

const OUTCOMES = { domain: ['Passed', 'Failed'], range: ['#9fd3f2', '#e0782f'] };
const MOST_HEIGHT = 520;

/** Two decimals, which never make a failure look like 1. */
function tileText(mqi: number): string {
  return Number.isFinite(mqi) ? (mqi > 1 ? Math.max(mqi, 1.01) : mqi).toFixed(mqi < 10 ? 2 : 0) : '';
}

export function sweepChart({ points, term, held }: Omit<MqoSweep, 'outputs'>, pollutant: string): Chart {
  const [alphaCount, betaCount] = (['alpha', 'beta'] as const).map(
    (name) => new Set(points.map((point) => point[name])).size,
  );
  const [tileWidth, tileHeight] = [Math.min(60, (WIDTH + 60) / betaCount), Math.min(36, MOST_HEIGHT / alphaCount)];
  const hasRoom = tileWidth >= 29 && tileHeight >= 15;
  const axis = { labelAngle: 0, labelOverlap: true, labelSeparation: 4, ticks: false, domain: false, labelPadding: 6 };
  const tiles = {
    mark: { type: 'rect', stroke: '#fff', strokeWidth: Math.min(tileWidth, tileHeight) > 8 ? 1 : 0 },
    encoding: { color: { field: 'outcome', type: 'nominal', scale: OUTCOMES, legend: LEGEND } },
  };
  const numbers = {
    mark: { type: 'text', fontSize: tileWidth >= 40 ? 11 : 10, color: INK },
    encoding: { text: { field: 'text' } },
  };
  const chart = chartOf('Whether the objective is met, by alpha and beta', {
    data: {
      values: points.map(({ alpha, beta, mqi_90, mqo }) => ({
        alpha,
        beta,
        outcome: mqo ? 'Passed' : 'Failed',
        text: tileText(mqi_90),
      })),
    },
    width: tileWidth * betaCount,
    height: tileHeight * alphaCount,
    encoding: {
      x: { field: 'beta', type: 'ordinal', title: 'beta', axis },
      y: { field: 'alpha', type: 'ordinal', title: 'alpha', sort: 'descending', axis },
    },
    layer: hasRoom ? [tiles, numbers] : [tiles],
  });
  const notes = Object.entries(held).map(
    ([type, parameters]) => `Held for ${type} sites: ${describeParameters(parameters)}`,
  );
  return titled(chart, `${pollutant}, ${term} term: ${hasRoom ? 'MQI90' : 'the objective'} by alpha and beta`, notes);
}
