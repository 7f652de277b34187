import { existsSync, mkdirSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { InputError } from '../../../src/index.js';
import { readConfig, WORKFLOW_STEPS } from '../../../src/jobs/workflow/config/config.js';
import { refuse, scratchFolder } from '../../support/tools.js';

const at = scratchFolder();
mkdirSync(at('covariates'));
for (const name of ['covariates/b.tif', 'covariates/A.tif', 'covariates/c.tiff', 'sites.shp']) at(name, '');

const CONFIG = `learning:
  algorithm: randomforest
  arguments:
    n_estimators: 10
    target_transform: log
features:
  - type: ordinal
    files:
      - directory: covariates
    transforms:
      - centre
    imputation: mean
targets:
  file: sites.shp
  property: Y
validation:
  k-fold:
    parallel: True
    folds: 5
output:
  directory: out
`;

const read = (text, step = 'learn') => readConfig(at('*.yaml', text), step, undefined, () => {});

test("paths are found beside the config, and a folder's .tif files come in lower-case order", () => {
  const { sets, targets } = read(CONFIG);
  expect([sets[0].rasters, targets.path, targets.field.name]).toEqual([
    [at('covariates/A.tif'), at('covariates/b.tif')],
    at('sites.shp'),
    'Y',
  ]);
});

test("Python's and old scikit-learn's spellings, variables, anchors and Notepad's encoding are understood", () => {
  vi.stubEnv('SITES', at('.'));
  const settings =
    '<<: {max_depth: None, criterion: mse}\n    max_features: 1.0\n    bootstrap: no\n    min_impurity_decrease: 1e-3\n    n_jobs: -1\n    min_weight_fraction_leaf: 0.\n    n_estimators: &ten 10\n    random_state: *ten';
  const text = CONFIG.replace('n_estimators: 10', settings)
    .replace('sites.shp', '$SITES/sites.shp')
    .replace('mean', 'gauss');
  const { method, sets, targets } = read(Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'));
  expect(method.settings).toMatchObject({
    max_depth: 'none',
    criterion: 'squared_error',
    max_features: 'all',
    bootstrap: false,
    min_impurity_decrease: 0.001,
    random_state: 10,
  });
  expect([sets[0].imputation, targets.path]).toEqual(['gaus', at('sites.shp')]);
});

test.each([
  [
    'n_estimators',
    'n_estimaters',
    /line 4: learning.arguments.n_estimaters is not an argument of randomforest. Did you mean n_estimators\?/,
  ],
  ['randomforest', 'randomforrest', /line 2: learning.algorithm is "randomforrest".*Did you mean randomforest\?/],
  ['randomforest', 'cubist', /line 2: .*landsift does not have. The choices are: randomforest, .*boostedtrees\./],
  ['randomforest', 'svc', /line 5: .*target_transform is for regression/],
  ['log', 'lgo', /line 5: .*is "lgo"/],
  ['log', 'standardis', /line 5: .*Did you mean standardise\?/],
  ['centre', 'centr', /line 11: features\[1\].transforms\[1\] is "centr".*Did you mean centre\?/],
  ['centre', 'whiten: {keep_fracton: 0.5}', /line 11: .*Did you mean keep_fraction\?/],
  ['centre', 'randomhot: {seed: 1}', /line 11: .*n_features is missing/],
  ['mean', 'median', /line 12: .*The choices are: mean, gaus, nn/],
  ['k-fold', 'kfold', /line 17: validation.kfold is not a known key. Did you mean k-fold\?/],
  ['folds: 5', 'folds: 1', /line 19: .*Give a whole number from 2/],
  ['sites.shp', 'site.shp', /line 14: targets.file is site.shp, which does not exist/],
  ['sites.shp', '$NOT_SET/sites.shp', /line 14: .*uses \$NOT_SET, which is not set/],
  ['n_estimators: 10', 'ccp_alpha: 0.1', /line 4: .*can only be 0/],
  ['  property', ' property', /not valid YAML: .*line 15/],
  ['targets:', 'target:', /Did you mean targets\?/],
])('%s misspelt as %s is refused by line', (right, wrong, message) => {
  expect(() => read(CONFIG.replace(right, wrong))).toThrow(message);
});

test('all faults are told at once, before any output is made', () => {
  const config = at('*.yaml', CONFIG.replace('ordinal', 'ordnal').replace('True', 'perhaps'));
  expect(refuse(['workflow', 'learn', config, '-o', at('never')])).toMatch(
    /line 7: .*Did you mean ordinal.*\n.*line 18: .*true or false/,
  );
  expect(existsSync(at('never'))).toBe(false);
});

test('predicting needs no targets, and each step names the block that it lacks', () => {
  expect(read(CONFIG.replace('sites.shp', 'gone.shp'), 'predict').sets.length).toBe(1);
  for (const [step, block] of [
    ['cluster', 'clustering'],
    ['gridsearch', 'optimisation'],
    ['resample', 'targets.resample'],
  ])
    expect(() => read(CONFIG, step)).toThrow(`${block} is missing`);
});

test('a config with any line changed is read or refused, and never crashes', () => {
  const lines = CONFIG.split('\n');
  const values = fc.constantFrom(
    '',
    '[]',
    '{}',
    '[1, [2]]',
    '{a: {b: 1}}',
    '*none',
    '&a [*a]',
    '&b {<<: *b}',
    '.nan',
    '-1',
    '.',
    'constructor',
    '!!binary x',
    '"',
  );
  fc.assert(
    fc.property(
      fc.nat(lines.length - 2),
      values,
      fc.constantFrom(...WORKFLOW_STEPS),
      fc.boolean(),
      (line, value, step, dropsBlock) => {
        const changed = lines.with(line, lines[line].replace(/(:|- (?!.*:)).*/, `$1 ${value}`));
        const depth = (text) => text.search(/\S|$/);
        while (dropsBlock && depth(changed[line + 1]) > depth(changed[line])) changed.splice(line + 1, 1);
        try {
          expect(read(changed.join('\n'), step).folder).toBeTypeOf('string');
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      },
    ),
    { numRuns: 600 },
  );
});
