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
  // Vega would print a fault and carry on with a blank chart.
  const faults: unknown[] = [];
  Object.assign(view, { error: (fault: unknown) => faults.push(fault) });
  try {
    const svg = await view.toSVG();
    if (faults.length > 0) throw faults[0];
    return svg;
  } finally {
    view.finalize();
  }
}
