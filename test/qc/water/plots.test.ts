import sharp from 'sharp';
import { expect, test } from 'vitest';
import { range } from '../../../src/math/integers.js';
import { uniformAt } from '../../../src/math/random.js';
import { groupsOf } from '../../../src/qc/water/boxes.js';
import { styleOf } from '../../../src/qc/water/options.js';
import { drawPlot } from '../../../src/qc/water/plot/draw.js';
import { layOut } from '../../../src/qc/water/plot/layout.js';
import { valueAxis } from '../../../src/qc/water/plot/value-axis.js';
import { drawRows } from '../../../src/report/text.js';

function analysisOf(rows, more = {}) {
  const values = rows.map((row) => ({ site: 'A', date: '2024-05-01', ...row }));
  const analysis = { parameter: 'DO', unit: 'mg/l', isLog: false, grouping: 'month', values, ...more };
  return { ...analysis, groups: groupsOf(analysis, analysis.grouping) };
}

/** Six months, in which every value but 5 is an outlier. Many coincide. */
function crowded(outlierCount) {
  const date = (index) => `2024-0${1 + (index % 6)}-01`;
  return analysisOf([
    ...range(6 * outlierCount + 30).map((index) => ({ date: date(index), value: 5 })),
    ...range(outlierCount).map((index) => ({
      date: date(index),
      site: `W-${index}`,
      value: 6 + Math.floor(12 * uniformAt(1, index, 0)),
    })),
  ]);
}

const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

test.each([
  [8, true],
  [60, true],
  [250, true],
  [1000, false],
])('the labels of %i outliers overlap neither each other nor any point', async (count, isEveryOneLabelled) => {
  const { frame, labels, outliers, unlabelledCount } = await layOut(crowded(count), styleOf({}));
  expect([labels.length + unlabelledCount, unlabelledCount === 0]).toEqual([count, isEveryOneLabelled]);
  expect(labels.length).toBeGreaterThanOrEqual(Math.min(count, 100));
  const boxes = labels.map(({ box }) => box);
  const points = outliers.map(({ x, y }) => ({ left: x - 6, right: x + 6, top: y - 6, bottom: y + 6 }));
  const isCovering = (box, index) => [...boxes.slice(0, index), ...points].some((other) => overlap(box, other));
  expect(boxes.filter(isCovering)).toEqual([]);
  expect(
    boxes.filter(({ left, top, right, bottom }) => left < 0 || top < 0 || right > frame.width || bottom > frame.height),
  ).toEqual([]);
  expect(labels.filter(({ leaderEnd }) => !leaderEnd)).toEqual([]);
});

test("a label's box holds its text as it is drawn", async () => {
  const sites = ['WWWW MMMM', 'illi', 'Rivière-Å 12', 'T-V-A-Y'];
  const rows = [...range(20).map(() => ({ value: 1 })), ...sites.map((site) => ({ site, value: 9 }))];
  const { labels, fontSize } = await layOut(analysisOf(rows), styleOf({}));
  expect(labels).toHaveLength(4);
  for (const { anchor, box } of labels) {
    const { value: drawn } = await drawRows(anchor.text, { height: fontSize, style: 'plain' }, 2000).next();
    const slack = box.right - box.left - drawn.width;
    expect(slack).toBeGreaterThan(0);
    expect(slack).toBeLessThan(2 * fontSize);
  }
});

test('each type has its marks, and dots are spread evenly over 0.7 of the box', async () => {
  const analysis = analysisOf(
    [1, 2, 3, 4, 50].map((value) => ({ value })),
    { period: ['2024-05-01', '2024-07-31'] },
  );
  const layouts = [];
  for (const type of ['box', 'jitterbox', 'jitter'])
    layouts.push(await layOut(analysis, styleOf({ type, width: 0.5, repel: false })));
  expect(layouts.map(({ boxes, dots, outliers }) => [boxes.length, dots.length, outliers.length].join())).toEqual([
    '1,0,1',
    '1,4,1',
    '0,4,1',
  ]);
  const { frame, dots, labels } = layouts[1];
  for (const [index, eighths] of [-3, -1, 1, 3].entries())
    expect(dots[index].x / frame.width).toBeCloseTo(0.5 + (0.35 * eighths) / 8, 9);
  expect((labels[0].box.left + labels[0].box.right) / 2).toBeCloseTo(labels[0].anchor.x, 9);
  expect(frame.title.text).toBe('DO, 1 May, 2024 to 31 July, 2024');
});

test.each([false, true])(
  'the PNG has its exact size, and an outlier of 100 lies on that grid line (log: %s)',
  async (isLog) => {
    const analysis = analysisOf(
      [2, 2.1, 2.2, 2.3, 100].map((value) => ({ value })),
      { isLog },
    );
    const style = styleOf({ figWidth: 4.5, figHeight: 3 });
    const png = await drawPlot(analysis, style, () => {});
    expect(await sharp(png).metadata()).toMatchObject({ width: 900, height: 600, density: 200 });
    const { frame, outliers } = await layOut(analysis, style);
    const pixels = await sharp(png).raw().toBuffer();
    const colorAt = (x, y) => {
      const start = 3 * (900 * Math.floor(frame.padding.top + y) + Math.floor(frame.padding.left + x));
      return pixels.toString('hex', start, start + 3);
    };
    expect(colorAt(outliers[0].x, outliers[0].y)).toBe('ff6347');
    expect([-4, 0, 4].map((shift) => colorAt(5, outliers[0].y + shift) === 'ffffff')).toEqual([true, false, true]);
  },
);

test.each([
  [[0, 0], false],
  [[0.3, 0.1 + 0.2], false],
  [[-1e9, 1e-9], false],
  [[1, 1], true],
  [[95, 105], true],
  [[1e-12, 1e12], true],
])('the axis for %j has ticks, and holds the values (log: %s)', (values, isLog) => {
  const { ticks, shareOf } = valueAxis(values, isLog, 7);
  expect(ticks.length).toBeGreaterThanOrEqual(2);
  expect(ticks.length).toBeLessThanOrEqual(7);
  expect([...values, ...ticks].filter((value) => !(shareOf(value) >= 0 && shareOf(value) <= 1))).toEqual([]);
});

test('refuses a colour that it does not know, and a figure with no room', async () => {
  const draw = (options) => drawPlot(crowded(1), styleOf(options), () => {});
  await expect(draw({ color: 'gray80' })).rejects.toThrow('--color is "gray80"');
  await expect(draw({ figHeight: 1, bssize: 40 })).rejects.toThrow('no room');
});
