// The legend lists what the tab has, and each entry switches its marks on and off.
import { PALETTE } from '../review.js';
import type { Display } from './display.js';
import { element, part } from './dom.js';
import { INK, type Look, spriteOf } from './paint.js';
import { FORMER_COLOR, isBareGap, statesIn } from './panel.js';

interface Entry {
  key: string;
  label: string;
  shape: Look['shape'];
  color: string;
}

function entriesOf(display: Display): Entry[] {
  const { tabSeries, session } = display;
  const views = tabSeries.map((series) => session.viewOf(series));
  const present = views.reduce((bits, { states }) => bits | statesIn(states), 0);
  const entries = tabSeries.map((series): Entry => {
    const { label, hasLine } = series;
    return { key: `series ${label}`, label, shape: hasLine ? 'line' : 'square', color: display.colorOf(series) };
  });
  for (const [bit, { id, label, shape, color = INK }] of session.review.legend.entries())
    if (present & (1 << bit)) entries.push({ key: `state ${id}`, label, shape, color });
  if (tabSeries.some(({ reference }) => reference))
    entries.push({ key: 'reference', label: 'Reference', shape: 'line', color: PALETTE.black });
  if (views.some((view, i) => view.values.some((_, row) => isBareGap(tabSeries[i], view, row))))
    entries.push({ key: 'missing', label: 'No value', shape: 'tick', color: INK });
  if (tabSeries.some(({ values }, i) => values.some((old, row) => old !== views[i].values[row] && !Number.isNaN(old))))
    entries.push({ key: 'former', label: 'Before the edits', shape: 'dot', color: FORMER_COLOR });
  return [...new Map(entries.map((entry) => [entry.key, entry])).values()];
}

export function showLegend(display: Display): void {
  const { hidden } = display;
  const buttons = entriesOf(display).map(({ key, label, shape, color }) => {
    const ariaPressed = String(!hidden.has(key));
    const button = element('button', { ariaPressed }, spriteOf(shape, color, 4.5).canvas, label);
    button.onclick = () => {
      if (!hidden.delete(key)) hidden.add(key);
      button.ariaPressed = String(!hidden.has(key));
      // Or points that are no longer seen would be edited.
      display.select([]);
    };
    return button;
  });
  part('legend').replaceChildren(...buttons);
}
