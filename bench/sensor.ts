// Flagging a year of one-minute data in four parameters, from file to file, against the same tests in NumPy.
// The peer writes only the flags, checks nothing, and takes its deviations from running sums, which are not exact.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { Random } from '../src/math/random.js';
import { formatTime, MINUTE } from '../src/table/time-cells.js';
import { race } from './measure.js';
import { at, LANDSIFT, made, PYTHON } from './scenes.js';

const RUN_COUNT = 3;
const ROW_COUNT = 365 * 1440;
const PARAMETERS = ['Water_Temp_C', 'DO_mg_l', 'Salinity_ppt', 'Turbidity_NTU'];

const PEER = `
import sys, numpy as np
data, limits, output = sys.argv[1:]
names = open(data).readline().strip().split(',')[1:]
table = np.loadtxt(data, delimiter=',', skiprows=1, dtype=[('t', 'M8[s]')] + [(name, 'f8') for name in names])
t = table['t'].astype(np.int64)
stamps = np.datetime_as_string(table['t'], timezone='UTC').tolist()
rows = [line.strip().split(',') for line in open(limits)][1:]
words = np.array(['pass', 'suspect', 'fail'], dtype=object)

def run_lengths(values, delta):
    lengths, length, low, high = [], 0, -np.inf, np.inf
    for value in values:
        low, high = min(low, value), max(high, value)
        if high - low < delta - 5e-11: length += 1
        else: length, low, high = 1, value, value
        lengths.append(length)
    return np.array(lengths)

with open(output, 'w') as file:
    file.write('Parameter,DateTime,Value,gross_flag,spike_flag,roc_flag,flat_flag\\n')
    for name in names:
        v = table[name]; values = v.tolist(); d = np.abs(np.diff(v, prepend=np.nan)); flags = np.zeros((4, len(v)), int)
        sums, squares = (np.concatenate([[0], np.cumsum((v - v.mean()) ** power)]) for power in (1, 2))
        for level, row in enumerate((row for row in rows if row[0] == name), 1):
            low, high, spike, flat_n, delta, multiplier, hours = map(float, row[2:])
            start, end = np.searchsorted(t, t - 3600 * hours), np.searchsorted(t, t)
            with np.errstate(all='ignore'):
                s = np.sqrt((squares[end] - squares[start] - (sums[end] - sums[start]) ** 2 / (end - start)) / (end - start - 1))
            hits = (v < low) | (v > high), d >= spike, (d > s * multiplier) & (t - t[0] >= 3600 * hours), run_lengths(values, delta) >= flat_n
            flags[np.array(hits)] = level
        file.writelines(f'{name},{a},{b},{c},{e},{f},{g}\\n' for a, b, c, e, f, g in zip(stamps, values, *words[flags].tolist()))
`;

mkdirSync(at(''), { recursive: true });
const data = made('sensor-year.csv', (path) => {
  const random = new Random(1);
  const lines = Array.from({ length: ROW_COUNT }, (_, row) => {
    const reading = (): string => {
      const spike = random.uniform() < 1e-4 ? 12 : 0;
      return (12 + 2 * Math.sin((2 * Math.PI * row) / 1440) + 0.02 * random.normal() + spike).toFixed(2);
    };
    return [formatTime(Date.UTC(2025, 0) + row * MINUTE).replace(/T(.*)Z/, ' $1'), ...PARAMETERS.map(reading)].join();
  });
  writeFileSync(path, `DateTime,${PARAMETERS.join()}\n${lines.join('\n')}\n`);
});
const limits = made('sensor-limits.csv', (path) => {
  const rows = PARAMETERS.map((name) => `${name},Suspect,5,20,1,8,0.05,6,25\n${name},Fail,0,25,5,20,0.05,8,25\n`);
  writeFileSync(path, `Parameter,Flag,GrMin,GrMax,Spike,FlatN,FlatDelta,RoCStDv,RoCHours\n${rows.join('')}`);
});

const [folder, peerFlags] = [at('sensor'), at('sensor-peer.csv')];
const flag = ['sensor', 'flag', data, '--dqo', limits, '--tz', 'UTC', '-o', folder, '--overwrite'];
const contenders = [
  { name: 'landsift, with its report and review page', command: [...LANDSIFT, ...flag] },
  { name: 'NumPy, flags only', command: [PYTHON, '-c', PEER, data, limits, peerFlags] },
];
for (const { name, seconds, peakMegabytes } of race(contenders, RUN_COUNT))
  console.log(`${name}: ${seconds.toFixed(1)} s, ${Math.round(peakMegabytes)} MB`);

const [ours, theirs] = [`${folder}/flags.csv`, peerFlags].map((path) =>
  readFileSync(path, 'utf8').replaceAll('.0,', ',').split('\n'),
);
console.log(`Rows that differ: ${ours.filter((line, index) => line !== theirs[index]).length} of ${ours.length - 2}`);
