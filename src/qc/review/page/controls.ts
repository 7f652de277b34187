// The controls above the panels, which change what is seen and never the data.
import { formatWallTime, parsePeriod } from '../../wall-time.js';
import type { Display, Tool } from './display.js';
import { attempt, element, optionsOf, part } from './dom.js';
import { seriesChoices } from './scatter.js';

export function showTabs(display: Display, open: (tab: string) => void): void {
  const { review, edits } = display.session;
  const checks = edits.filter(({ action }) => review.actions.find(({ id }) => id === action)?.checksTab);
  const checkedIds = new Set(checks.flatMap(({ targets }) => targets.map(({ series }) => series)));
  const buttons = [...new Set(review.series.map(({ tab }) => tab))].map((tab) => {
    const isChecked = review.series.some((series) => series.tab === tab && checkedIds.has(series.id));
    const ariaSelected = String(tab === display.tab);
    return element('button', { role: 'tab', ariaSelected, onclick: () => open(tab) }, isChecked ? `${tab} ✓` : tab);
  });
  part('tabs').replaceChildren(...buttons);
}

export function showPeriod({ period, zone }: Display): void {
  for (const [index, id] of ['from', 'to'].entries()) {
    if (document.activeElement !== part(id))
      part(id).value = formatWallTime(1000 * Math.round(period[index] / 1000), zone);
  }
}

function setUpTools(display: Display): void {
  const buttons = [...part('tools').querySelectorAll('button')];
  for (const button of buttons) {
    button.onclick = () => {
      display.tool = button.dataset.tool as Tool;
      for (const each of buttons) each.ariaPressed = String(each === button);
    };
  }
  buttons[0].click();
}

function setUpOverlay(display: Display): void {
  const { series, overlays = [] } = display.session.review;
  const menu = part<HTMLSelectElement>('overlay');
  menu.append(...optionsOf([{ id: '', label: 'None' }, ...overlays, ...seriesChoices(series)]));
  const choose = (): void => {
    display.overlay = [undefined, ...overlays, ...series][menu.selectedIndex];
    display.redraw();
  };
  menu.onchange = choose;
  menu.selectedIndex = overlays.length > 0 ? 1 : 0;
  choose();
}

export function setUpControls(display: Display): void {
  setUpTools(display);
  setUpOverlay(display);
  for (const id of ['from', 'to']) {
    part(id).onchange = () =>
      attempt(() => {
        display.showPeriod(parsePeriod([part('from').value, part('to').value], ['From', 'To'], display.zone));
        return '';
      });
  }
  part('size').oninput = () => {
    display.pointSize = part('size').valueAsNumber;
    display.redraw();
  };
  part('rescale-label').hidden = !display.session.review.series.some(({ reference }) => reference);
  part('rescale').onchange = () => {
    display.fitsReference = part('rescale').checked;
    display.redraw();
  };
}
