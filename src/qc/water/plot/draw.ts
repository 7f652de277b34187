import { InputError, type Notify, warning } from '../../../base/errors.js';
import { counted, quoted } from '../../../base/wording.js';
import { loadSharp } from '../../../formats/sharp.js';
import { exactChartPng } from '../../../report/chart-png.js';
import type { Analysis } from '../analysis.js';
import type { PlotStyle } from '../options.js';
import { outlierChart } from './chart.js';
import { DOTS_PER_INCH } from './frame.js';
import { layOut } from './layout.js';

/** An SVG would show a colour that it does not know as black, so sharp is asked what the name means. */
async function rgbOf(color: string): Promise<string> {
  const sharp = await loadSharp('Drawing charts');
  try {
    const create = { width: 1, height: 1, channels: 3, background: color } as const;
    return `#${(await sharp({ create }).raw().toBuffer()).toString('hex')}`;
  } catch {
    throw new InputError(
      'bad-option',
      `--color is ${quoted(color)}. Give a CSS colour such as lightblue or "#add8e6".`,
    );
  }
}

/** One parameter's plot, as a PNG. */
export async function drawPlot(analysis: Analysis, style: PlotStyle, notify: Notify): Promise<Uint8Array> {
  const color = await rgbOf(style.color);
  const layout = await layOut(analysis, style);
  if (layout.unlabelledCount > 0) {
    const message =
      `The plot of ${analysis.parameter} has no room for ${counted(layout.unlabelledCount, 'label')}; outliers.csv lists every outlier. ` +
      'Raise --fig-width and --fig-height, or lower --labsize.';
    notify(warning('labels-left-off', message));
  }
  return exactChartPng(outlierChart(layout, analysis.isLog, { ...style, color }), DOTS_PER_INCH);
}
