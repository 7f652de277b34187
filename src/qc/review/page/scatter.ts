// Any two series against each other, as edited.
import { counted } from '../../../base/wording.js';
import { type Choice, PALETTE, type ReviewSeries } from '../review.js';
import type { Display } from './display.js';
import { element, freshPen, optionsOf, part } from './dom.js';
import { frameOf, numberTicks, rangeOver } from './frame.js';
import { paintAxes, spriteOf, stamper, titleOf } from './paint.js';
import { pairsOf } from './pairs.js';

/** Their ids are their positions. */
export function seriesChoices(series: readonly ReviewSeries[]): Choice[] {
  const hasSites = new Set(series.map(({ site }) => site)).size > 1;
  return series.map(({ label, site }, index) => ({ id: String(index), label: hasSites ? `${label}, ${site}` : label }));
}

/** Gives the function that draws it. */
export function setUpScatter(display: Display): () => void {
  const { session } = display;
  const [details, node, canvas] = [part<HTMLDetailsElement>('compare'), part('scatter'), element('canvas')];
  const menus = ['across', 'up'].map((id) => part<HTMLSelectElement>(id));
  node.append(canvas);
  details.hidden = session.review.series.length < 2;
  details.ontoggle = () => display.redraw();
  for (const [index, menu] of menus.entries()) {
    menu.append(...optionsOf(seriesChoices(session.review.series)));
    menu.selectedIndex = index;
    menu.onchange = () => display.redraw();
  }
  return () => {
    if (!details.open) return;
    const [across, up] = menus
      .map(({ selectedIndex }) => session.review.series[selectedIndex])
      .map((series) => ({ ...series, values: session.viewOf(series).values }));
    const [xs, ys] = pairsOf(across, up, display.period);
    const frame = frameOf(node.clientWidth, node.clientHeight, rangeOver([xs]), rangeOver([ys]));
    const pen = freshPen(canvas, node.clientWidth, node.clientHeight);
    node.ariaLabel = `${counted(xs.length, 'pair')} at the same times`;
    paintAxes(pen, frame, numberTicks(frame.x), titleOf(up), node.ariaLabel);
    pen.textAlign = 'center';
    pen.fillText(titleOf(across), node.clientWidth / 2, frame.floor + 32);
    const stamp = stamper(pen, frame, spriteOf('dot', `${PALETTE.blue}99`, display.pointSize));
    for (let i = 0; i < xs.length; i++) stamp(frame.x.pixelOf(xs[i]), frame.y.pixelOf(ys[i]));
  };
}
