// A review with all that sensor data lacks: sites, replicates, a reference, and an action with several fields.

const METHODS = [
  { id: 'raw', label: 'Raw', shape: 'dot' },
  { id: 'missing', label: 'Missing', shape: 'cross' },
  { id: 'time', label: 'Spline', shape: 'triangle' },
  { id: 'regn', label: 'Regression', shape: 'square' },
];

export function stationsReview() {
  const times = Float64Array.from({ length: 96 }, (_, row) => Date.UTC(2025, 7, 22) + row * 1_800_000);
  const wave = times.map((_, row) => Math.sin((row * Math.PI) / 24));
  const isGap = (row) => row >= 40 && row < 44;
  const series = (tab, replicate, site, level) => ({
    id: `${site}/${tab}_${replicate}`,
    label: `${tab}_${replicate}`,
    unit: tab === 'TA' ? 'degC' : '%',
    tab,
    site,
    times,
    values: wave.map((value, row) => (isGap(row) ? Number.NaN : level + 4 * value)),
    states: Uint32Array.from(times, (_, row) => (isGap(row) ? 2 : 1)),
    reference: wave.map((value) => 12 + 3 * value),
  });
  const impute = {
    id: 'impute',
    label: 'Impute',
    scope: 'points',
    effect: { stateField: 'method', protectField: 'keep' },
    fields: [
      { id: 'method', label: 'Method', kind: 'choice', choices: METHODS.slice(2) },
      { id: 'keep', label: 'Protect', kind: 'choices', choices: METHODS, initial: ['raw'] },
      { id: 'k', label: 'k', kind: 'number', min: 1, max: 50, initial: 10, onlyIf: { field: 'method', is: 'time' } },
      {
        id: 'x',
        label: 'Covariate',
        kind: 'choice',
        choices: [{ id: 'RH_1', label: 'RH_1' }],
        onlyIf: { field: 'method', is: 'regn' },
      },
    ],
  };
  return {
    job: 'stations',
    title: '</script><b>Two</b> stations',
    zone: 'UTC',
    series: ['Moor', 'Wood'].flatMap((site) => [
      series('TA', 1, site, 14),
      series('TA', 2, site, 15),
      series('RH', 1, site, 70),
    ]),
    legend: METHODS,
    actions: [impute, { id: 'check', label: 'Mark as checked', scope: 'tab', checksTab: true }],
    applyCommand: 'apply',
  };
}
