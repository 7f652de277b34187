import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { describeWith, expectClose, readJson, refuse, scratchFolder, shared, succeed } from '../../support/tools.js';

const at = scratchFolder();
const linesOf = (path) => readFileSync(path, 'utf8').trim().split(/\r?\n/);
const train = (...args) => succeed(['train', ...args, '-o', at('*.json')]);
const modelOf = (...args) => readJson(train(...args).output);

function columnsOf(path) {
  const [header, ...rows] = linesOf(path).map((line) => line.split(','));
  return Object.fromEntries(header.map((name, column) => [name, rows.map((row) => row[column])]));
}

describeWith(['shared'], 'iris', () => {
  const iris = shared('iris/iris.csv');
  const [header, ...rows] = linesOf(iris);
  const species = ['setosa', 'versicolor', 'virginica'];
  const signatures = ({ classes }) => classes.map(({ mean, covariance }) => [mean, ...covariance]);
  const expected = signatures(readJson(shared('iris/expected.json')));
  const predict = (trainFlags, flags) => {
    const { output: model } = train('--table', iris, '--field', 'Species', ...trainFlags);
    return columnsOf(succeed(['classify', iris, '--model', model, ...flags, '-o', at('*.csv')]).output);
  };

  test("classes, densities and posteriors equal SciPy's", () => {
    const found = predict([], ['--densities', '--posteriors']);
    const { row: _, predicted, ...numbers } = columnsOf(shared('iris/predictions.csv'));
    expect(found.predicted).toEqual(predicted);
    for (const [name, values] of Object.entries(numbers))
      expectClose(found[name].map(Number), values.map(Number), 1e-10);
  });

  test("--ridge 1 gives tabularMLC's classes", () => {
    expect(predict(['--ridge', 1], []).predicted).toEqual(
      columnsOf(shared('iris/predictions_tabularmlc.csv')).predicted,
    );
  });

  test('a table for each class takes names from the files, and codes from their order', () => {
    const withoutClass = (line) => line.replace(/,[^,]*$/, '');
    const tables = species.map((name) =>
      at(`${name}.csv`, [header, ...rows.filter((row) => row.endsWith(name))].map(withoutClass).join('\n')),
    );
    const model = modelOf('--table', ...tables.toReversed());
    expect(model.classes.map(({ code, name }) => [code, name])).toEqual([
      [1, 'virginica'],
      [2, 'versicolor'],
      [3, 'setosa'],
    ]);
    expectClose(signatures(model).toReversed(), expected, 1e-12);
  });

  test("pyeo's headerless signature file has the class first, and 0 is a class", () => {
    const table = at(
      '*.csv',
      rows
        .map((row) => row.split(','))
        .map((cells) => [species.indexOf(cells[4]).toFixed(1), ...cells.slice(0, 4)])
        .join('\r\n'),
    );
    const { output, classes } = train('--table', table);
    expect(classes.map(({ code }) => code)).toEqual([0, 1, 2]);
    expectClose(signatures(readJson(output)), expected, 1e-12);
    const { classes: totals } = succeed(['classify', table, '--model', output, '-o', at('*.csv')]);
    expect(totals.map(({ pixelCount }) => pixelCount)).toEqual([50, 49, 51]);
  });

  test('columns are picked and left out by name', () => {
    const bandsWith = (...flags) => train('--table', iris, '--field', 'species', ...flags).bands;
    expect(bandsWith('--columns', 'Petal.Width,Petal.Length')).toEqual(['Petal.Width', 'Petal.Length']);
    expect(bandsWith('--exclude-columns', 'Sepal.Length')).toEqual(['Sepal.Width', 'Petal.Length', 'Petal.Width']);
  });

  test("separability equals the Jeffries-Matusita distance from NumPy's covariances", () => {
    const { separability, stderr } = train('--table', iris, '--field', 'Species', '--columns', 'Sepal.Width');
    const [a, b] = readJson(shared('iris/expected.json'))
      .classes.slice(1)
      .map(({ mean, covariance }) => [mean[1], covariance[1][1]]);
    const bhattacharyya =
      (a[0] - b[0]) ** 2 / (4 * (a[1] + b[1])) + Math.log((a[1] + b[1]) / (2 * Math.sqrt(a[1] * b[1]))) / 2;
    expect(separability[0]).toEqual({
      codes: [2, 3],
      jeffriesMatusita: expect.closeTo(2 * (1 - Math.exp(-bhattacharyya)), 12),
    });
    expect(stderr).toMatch(/2 "versicolor" and 3 "virginica" hardly separate/);
  });
});

describe('a small table', () => {
  const text = 'x,kind\n1,low\n2,low\n3,low\n11,high\n12,high\n13,high\n12,high\n';
  const table = at('small.csv', text);
  const classesWith = (...flags) => modelOf('--table', table, '--field', 'kind', ...flags).classes;

  test.each([
    [[], [0.5, 0.5]],
    [
      ['--priors', 'training'],
      [4 / 7, 3 / 7],
    ],
    [
      ['--priors', '0.2,0.8'],
      [0.2, 0.8],
    ],
    [
      ['--priors', 'low=3,high=1'],
      [0.25, 0.75],
    ],
  ])('%j gives the priors %j', (flags, priors) => {
    expect(classesWith(...flags).map(({ prior }) => prior)).toEqual(priors);
  });

  test.each([
    ['30,0', { high: 30, low: 0 }],
    ['low=5,high=70000', { high: 70_000, low: 5 }],
  ])('--class-codes %s overrides the codes', (codes, expected) => {
    expect(Object.fromEntries(classesWith('--class-codes', codes).map(({ name, code }) => [name, code]))).toEqual(
      expected,
    );
  });

  test.each([
    [['--field', 'knid'], /no column "knid".* x, kind/],
    [[], /--field must say.* x, kind/],
    [['--field', 'x'], /no column of numbers left/],
    [['--field', 'kind', '--priors', '1,2,3'], /3 values for 2 classes/],
    [['--field', 'kind', '--priors', 'low=1'], /no value for class 1 "high"/],
    [['--field', 'kind', '--priors', '0,1'], /above 0/],
    [['--field', 'kind', '--priors', 'sample'], /equal, training/],
    [['--field', 'kind', '--class-codes', '1,1'], /of its own/],
    [['--field', 'kind', '--ridge', '-1'], /0 or more/],
    [['--field', 'kind', '--all-touched'], /--all-touched is for rasters/],
  ])('%j is refused', (flags, message) => {
    expect(refuse(['train', '--table', table, ...flags, '-o', at('*.json')])).toMatch(message);
  });

  test('a column of remarks is left out with a warning, but one with some numbers is not', () => {
    const withRemarks = (first) =>
      at('*.csv', text.replaceAll('\n', ',ok\n').replace('ok', 'remarks').replace('ok', first));
    const { bands, stderr } = train('--table', withRemarks('fine'), '--field', 'kind');
    expect([bands, stderr]).toEqual([['x'], expect.stringMatching(/left out column "remarks"/)]);
    const message = refuse(['train', '--table', withRemarks('4'), '--field', 'kind', '-o', at('*.json')]);
    expect(message).toMatch(/"remarks" has no number in row 3.*--exclude-columns/);
  });

  test('a list of priors keeps its order however the codes are given', () => {
    const priorsWith = (codes) =>
      classesWith('--priors', '1,3', '--class-codes', codes).map(({ name, prior }) => [name, prior]);
    for (const codes of ['9,2', 'low=2,high=9'])
      expect(priorsWith(codes)).toEqual([
        ['high', 0.25],
        ['low', 0.75],
      ]);
  });

  test('a prior moves the boundary', () => {
    const probe = at('*.csv', 'x\n7.4\n');
    const classAt = (priors) => {
      const { output } = train('--table', table, '--field', 'kind', '--priors', priors);
      return columnsOf(succeed(['classify', probe, '--model', output, '-o', at('*.csv')]).output).predicted;
    };
    expect([classAt('equal'), classAt('high=0.99,low=0.01')]).toEqual([['low'], ['high']]);
  });

  test('missing values and rejected rows get no class, and text never becomes a formula', () => {
    const { output: model, stderr: warning } = train('--table', at('*.csv', `${text}NA,low\n5,\n`), '--field', 'kind');
    expect(warning).toMatch(/left out 2 rows with a missing value \(row 9, 10\)/);
    const input = at('*.csv', 'note;X\n=1+1;2,5\n"a, ""b""";\n-3;500\n');
    const { output } = succeed(['classify', input, '--model', model, '--reject', 1, '-o', at('*.csv')]);
    expect(linesOf(output)).toEqual([
      'note,X,predicted,predicted_code',
      "'=1+1,2.5,low,2",
      '"a, ""b""",,,',
      '-3,500,unclassified,',
    ]);
  });
});
