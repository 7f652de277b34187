import { parse, View } from 'vega';
import { type Config, compile, type TopLevelSpec } from 'vega-lite';

const THEME: Config = {
  font: 'system-ui, sans-serif',
  aria: false,
  view: { stroke: null },
  axis: { labelFontSize: 12, titleFontSize: 12, titleFontWeight: 'normal', gridColor: '#e6e9ec', labelLimit: 500 },
  legend: { labelFontSize: 12, titleFontSize: 12, titleFontWeight: 'normal' },
};

/** A Vega-Lite chart as SVG, in the look that all charts share. */
export async function renderChart(spec: TopLevelSpec): Promise<string> {
  const view = new View(parse(compile(spec, { config: THEME }).spec), { renderer: 'none' });
  try {
    return await view.toSVG();
  } finally {
    view.finalize();
  }
}
