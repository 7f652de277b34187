import { AUTO_RULE, CROSSING_TITLE } from '../../pipeline/explain-auto.js';
import { barChart } from '../../report/charts.js';
import { type Block, type Report, tableBlock, textBlock } from '../../report/report.js';
import type { BenchResult, Timing } from './results.js';
import { benchFacts, crossingTable, describeCase, fileTable, kernelTable, SOFTWARE_CAVEAT } from './tables.js';

const COLORS = { reference: '#8c959f', cpu: '#2f6db5', gpu: '#2e8b57', software: '#c9a66b' };

/** A chart for each title. */
function rateCharts<T extends Timing>(timings: readonly T[], titleOf: (timing: T) => string): Block[] {
  return [...new Set(timings.map(titleOf))].map((title) => {
    const bars = timings
      .filter((timing) => titleOf(timing) === title)
      .map(({ name, backend, device, pixelsPerSecond }) => ({
        name,
        color: COLORS[device?.software ? 'software' : backend],
        value: pixelsPerSecond / 1e6,
      }));
    return barChart(title, `${title} (Mpixel/s)`, bars);
  });
}

export function benchReport(result: BenchResult): Report {
  const caveat = result.devices.some(({ software, usable }) => software && usable) ? [textBlock(SOFTWARE_CAVEAT)] : [];
  return {
    title: 'Benchmark',
    facts: benchFacts(result),
    sections: [
      {
        heading: 'File to file',
        blocks: [
          ...caveat,
          ...rateCharts(result.files, ({ job }) => `${job}, file to file`),
          tableBlock(fileTable(result)),
        ],
      },
      {
        heading: 'Kernels alone',
        blocks: [...rateCharts(result.kernels, describeCase), tableBlock(kernelTable(result))],
      },
      {
        heading: 'Where the back ends cross',
        blocks: [textBlock(AUTO_RULE), textBlock(`${CROSSING_TITLE}:`), tableBlock(crossingTable(result))],
      },
    ],
    data: result,
  };
}
