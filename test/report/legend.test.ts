import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { withKey } from '../../src/report/key.js';
import { drawLegend, layOutLegend } from '../../src/report/legend.js';
import { Canvas } from '../../src/report/legend-canvas.js';
import { substitute } from '../../src/report/legend-substitute.js';

const SIZE = { width: 400, height: 300 };

async function draw(lines, style = {}, size = SIZE) {
  const notices = [];
  const canvas = new Canvas(size);
  drawLegend(canvas, await layOutLegend(lines, size, style, (notice) => notices.push(notice.code)));
  return Object.assign(canvas, { notices });
}

const pixel = ({ rgba, width }, x, y) => [...rgba.subarray(4 * (y * width + x), 4 * (y * width + x + 1))];
const isDrawn = (rgba, at) => rgba[at + 3] > 0;
const isWhitish = (rgba, at) => rgba[at] > 0 && rgba[at + 3] > 0;
const inkOf = ({ rgba }) => rgba.reduce((total, level, i) => (i % 4 === 3 ? total + level : total), 0);

/** The blank pixels between each edge and what is drawn. */
function margins({ rgba, width, height }, isCounted = isDrawn) {
  const found = { left: width, top: height, right: width, bottom: height };
  for (let i = 0; i < width * height; i++) {
    if (!isCounted(rgba, 4 * i)) continue;
    const [x, y] = [i % width, Math.floor(i / width)];
    found.left = Math.min(found.left, x);
    found.top = Math.min(found.top, y);
    found.right = Math.min(found.right, width - 1 - x);
    found.bottom = Math.min(found.bottom, height - 1 - y);
  }
  return found;
}

describe('substitution', () => {
  const attributes = new Map(
    Object.entries({
      satellite: 'noaa-11',
      sat: 'S',
      'pass-date': '93/07/14',
      pass: 'P',
      empty: '',
      odd: '%sat $& \\%',
    }),
  );

  test.each([
    ['%satellite', 'noaa-11', []],
    ['%SATELLITE, %sat-%pass.', 'noaa-11, S-P.', []],
    ['%pass-date', '93/07/14', []],
    ['%sat%sat', 'SS', []],
    ['100\\% \\%satellite', '100% %satellite', []],
    ['%sat\\%', 'S%', []],
    ['5% of 10%', '5% of 10%', []],
    ['%satellites %empty %constructor', '%satellites %empty %constructor', ['satellites', 'empty', 'constructor']],
    ['%odd', '%sat $& \\%', []],
    ['C:\\data', 'C:\\data', []],
    ['\\', '', []],
  ])('%s', (line, text, unknown) => expect(substitute(line, attributes)).toEqual({ text, unknown }));

  const text = fc.string({ unit: fc.constantFrom(...'%%\\ -_sat1é水$&') });

  test('any text comes back once its percent signs are escaped', () => {
    const escaped = (line) => substitute(`.${line.replaceAll('%', '\\%')}`, attributes);
    fc.assert(
      fc.property(text, (line) => {
        expect(escaped(line)).toEqual({ text: `.${line}`, unknown: [] });
      }),
    );
  });

  test('a line made of parts gives the value of each part', () => {
    const part = fc.oneof(
      text.map((each) => [each.replaceAll('%', '\\%'), each]),
      fc.constantFrom(...attributes).map(([name, value]) => [`%${name}`, value || `%${name}`]),
      fc.stringMatching(/^%x[a-z_]{0,5}$/).map((name) => [name, name]),
    );
    fc.assert(
      fc.property(fc.array(part), (parts) => {
        const [line, expected] = [0, 1].map((side) => parts.map((each) => `${each[side]};`).join(''));
        expect(substitute(line, attributes).text).toBe(expected);
      }),
    );
  });
});

describe('the box', () => {
  test.each([
    [undefined, { left: 0, top: 0 }],
    [[7, 11], { left: 7, top: 11 }],
    [[-15, -10], { right: 15, bottom: 10 }],
    [[5, -1], { left: 5, bottom: 1 }],
    [[-0, -0], { right: 0, bottom: 0 }],
  ])('lies at the offset %j', async (legendOffset, expected) => {
    expect(margins(await draw(['Legend'], { legendOffset }))).toMatchObject(expected);
  });

  test('spans the picture, with its text at the left or centred', async () => {
    const style = { fullWidth: true, legendOffset: [30, 20] };
    const plain = await draw(['Legend'], style);
    expect(margins(plain)).toMatchObject({ left: 0, right: 0, top: 20 });
    expect(margins(plain, isWhitish).left).toBe(9);
    const { left, right } = margins(await draw(['Legend'], { ...style, centerText: true }), isWhitish);
    expect(Math.abs(left - right)).toBeLessThanOrEqual(1);
  });

  test('has a background in one colour, and an outline in that of the text', async () => {
    const [yellow, blue, clear] = [
      [255, 204, 0, 255],
      [0, 0, 128, 255],
      [0, 0, 0, 0],
    ];
    const corner = async (style) => {
      const canvas = await draw(['Legend'], { legendOffset: [-1, -1], textColor: '#ffcc00', ...style });
      return [1, 2, 3].map((step) => pixel(canvas, SIZE.width - step, SIZE.height - step));
    };
    expect(await corner({ legendBackground: '#000080' })).toEqual([clear, blue, blue]);
    expect(await corner({ legendBackground: '#000080', outline: true })).toEqual([clear, yellow, blue]);
    expect(await corner({ legendBackground: 'none', outline: true })).toEqual([clear, yellow, clear]);
  });

  test('is refused if it would leave the picture', async () => {
    for (const legendOffset of [
      [390, 0],
      [0, 290],
      [-500, 0],
      [0, -290],
    ])
      await expect(draw(['Legend'], { legendOffset })).rejects.toMatchObject({ code: 'legend-too-large' });
    await expect(draw(['W'.repeat(50_000)])).rejects.toMatchObject({ code: 'legend-too-large' });
  });
});

describe('the text', () => {
  const bare = (lines, style = {}, size = SIZE) => draw(lines, { legendBackground: 'none', ...style }, size);

  test.each([12, undefined, 30])("of height %s has DejaVu's capitals, of 0.729 em", async (textHeight) => {
    const { top, bottom } = margins(await bare(['HHH'], { textHeight }));
    expect(Math.abs(SIZE.height - top - bottom - 0.729 * (textHeight ?? 18))).toBeLessThan(1.5);
  });

  test('keeps its baseline whatever the letters, and its blank lines and indents', async () => {
    const [capitals, small, third, indented] = await Promise.all(
      [['HH'], ['xx'], ['', '', 'HH'], ['    HH']].map(async (lines) => margins(await bare(lines))),
    );
    expect(small.bottom).toBe(capitals.bottom);
    expect(third.top - capitals.top).toBe(2 * 23);
    expect(indented.left - capitals.left).toBe(23);
  });

  test('is heavier in bold, and leans in italic', async () => {
    const [plain, bold, italic] = await Promise.all(
      ['plain', 'bold', 'italic'].map((textStyle) => bare(['I'], { textStyle, textHeight: 30 })),
    );
    expect(inkOf(bold)).toBeGreaterThan(1.5 * inkOf(plain));
    expect(margins(italic).right).toBeLessThan(margins(plain).right - 2);
  });

  test('shows markup as it was written', async () => {
    const inks = await Promise.all([...'<b>&amp;</b>'].map(async (character) => inkOf(await bare([character]))));
    expect(inkOf(await bare(['<b>&amp;</b>'])) / inks.reduce((a, b) => a + b)).toBeCloseTo(1, 1);
  });

  test.each(['forest and water '.repeat(8), 'Ж'.repeat(90)])('wraps without losing any: %s', async (line) => {
    const [wrapped, whole] = [await bare([line]), await bare([line], {}, { width: 3000, height: 50 })];
    expect([wrapped.notices, whole.notices]).toEqual([['legend-wrapped'], []]);
    expect(inkOf(wrapped) / inkOf(whole)).toBeCloseTo(1, 2);
  });

  test('can be any string', async () => {
    const line = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: 'grapheme' }), fc.string());
    await fc.assert(
      fc.asyncProperty(line, async (text) => {
        expect(margins(await draw([text], { legendOffset: [3, 4] }))).toMatchObject({ left: 3, top: 4 });
      }),
      { examples: [['\ud800'], ['\0\uffff'], ['\u200b'], ['\u0301']] },
    );
  });
});

test('a long key takes more columns, and shows every colour', async () => {
  const entries = Array.from({ length: 60 }, (_, i) => ({
    name: i === 0 ? 'a long name '.repeat(10) : `class ${i}`,
    color: `#ff00${(16 + i).toString(16)}`,
  }));
  const { rgba, height } = await withKey(new Canvas({ width: 600, height: 600 }), entries);
  const blues = new Set(rgba.filter((_, i) => i % 4 === 2 && rgba[i - 2] === 255 && rgba[i - 1] === 0));
  expect([blues.size, height]).toEqual([60, 600]);
});
