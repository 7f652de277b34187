// The review page's script.
import { type PageData, unpack } from '../packing.js';

import type { Preview } from '../review.js';
import { setUpControls, showPeriod, showTabs } from './controls.js';
import { Display } from './display.js';
import { attempt, part } from './dom.js';
import { setUpForm } from './form.js';
import { listenToPointer } from './gestures.js';
import { setUpHistory, showHistory } from './history.js';
import { showLegend } from './legend.js';
import { Panel } from './panel.js';
import { setUpScatter } from './scatter.js';
import { Session } from './session.js';

/** What the job's own script exports, if the page has one. */
declare const reviewJob: { preview: Preview };

async function embeddedData(): Promise<PageData> {
  const text = atob(part('data').textContent ?? '');
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return unpack(await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).text());
}

function start({ review, fingerprint }: PageData): void {
  const session = new Session(review, reviewJob.preview);
  const display = new Display(session);
  const [renewForm, drawScatter] = [setUpForm(display), setUpScatter(display)];
  let panels: Panel[] = [];

  const renew = (): void => {
    showTabs(display, openTab);
    showLegend(display);
    showHistory(session);
    renewForm();
    display.redraw();
  };
  const openTab = (tab: string): void => {
    display.tab = tab;
    panels = [...new Set(display.tabSeries.map(({ site }) => site))].map((site) => new Panel(display, site));
    for (const panel of panels) listenToPointer(panel);
    part('panels').replaceChildren(...panels.map(({ node }) => node));
    display.select([]);
    renew();
  };
  session.onChange = renew;
  display.onDraw = () => {
    for (const panel of panels) panel.draw();
    drawScatter();
    showPeriod(display);
  };
  part('show-all').onclick = () => {
    for (const panel of panels) panel.valueRange = undefined;
    display.showPeriod(display.wholePeriod);
  };
  new ResizeObserver(() => display.redraw()).observe(part('panels'));
  setUpControls(display);
  setUpHistory(session, fingerprint);
  openTab(display.tab);
  part('command').textContent = review.applyCommand;
  part('title').textContent = review.title;
}

attempt(async () => {
  start(await embeddedData());
  return '';
});
