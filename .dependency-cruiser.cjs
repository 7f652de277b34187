// The layers of the source. docs/development/architecture.md says what each is for.

// Without its parser, the cruiser would find no file and no fault.
require.resolve('@swc/core');

/** From the top. A folder imports from its own layer and from those below. */
const LAYERS = [
  ['cli'],
  ['jobs', 'qc'],
  ['distributed'],
  ['labels'],
  ['pipeline', 'models', 'report'],
  ['raster', 'vector', 'table', 'config'],
  ['formats', 'math'],
  ['base'],
];

/** Files that the build, and no other source, starts from. */
const ENTRY_POINTS = '(^src/cli/main|^src/index|^src/qc/index|-worker|/page/main|/review-preview)[.]ts$';

const within = (folders) => `^src/(${folders.join('|')})/`;

const rules = [
  ...LAYERS.slice(1).map((layer, index) => ({
    name: 'imports-point-down',
    from: { path: within(layer) },
    to: { path: [within(LAYERS.slice(0, index + 1).flat()), '^src/index'] },
  })),
  {
    name: 'every-folder-has-a-layer',
    from: {},
    to: { path: '^src/', pathNot: [within(LAYERS.flat()), '^src/index'] },
  },
  { name: 'no-circle-of-files', from: {}, to: { circular: true } },
  { name: 'no-circle-of-folders', scope: 'folder', from: { path: '^(src|kernels)/' }, to: { circular: true } },
  { name: 'tables-use-no-raster-job', from: { path: '^src/qc/' }, to: { path: '^src/jobs/' } },
  { name: 'kernels-take-only-mathematics', from: { path: '^kernels/' }, to: { path: '^src/', pathNot: '^src/math/' } },
  {
    name: 'kernels-do-no-io',
    from: { path: '^kernels/' },
    to: { dependencyTypes: ['core'], path: '^(node:)?(fs|https?|net|child_process)' },
  },
  {
    name: 'every-file-is-used',
    from: { path: ENTRY_POINTS },
    to: { path: '^(src|kernels)/', pathNot: [ENTRY_POINTS, '([.]d|/reference)[.]ts$'], reachable: false },
  },
];

module.exports = {
  forbidden: rules.map((rule) => ({ ...rule, severity: 'error' })),
  options: {
    // Unlike the default parser, this one sees imports of types too.
    parser: 'swc',
    exclude: 'node_modules',
  },
};
