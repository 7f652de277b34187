// The default parameters: those of CEN's method, and those of the curve of Directive (EU) 2024/2881.
// Null stands where the source gives no value.

export const SITE_TYPES = ['fixed', 'indicative'] as const;
export type SiteType = (typeof SITE_TYPES)[number];
export type Term = 'short' | 'long';
export type Curve = 'alpha' | 'piecewise';

export const MAX_8H = 'max daily 8hr mean';
export type AveragingTime = 'hourly' | 'daily' | typeof MAX_8H | 'annual' | 'seasonal';

export interface MqoParameterRow {
  pollutant: string;
  term: Term;
  time: AveragingTime;
  status: 'normative' | 'informative';
  rv_unit: string;
  rv: number;
  u_rv: number | null;
  /** Only for the alpha curve. */
  a?: number | null;
  /** Only for the piecewise curve. */
  u_zero?: number;
  b: number | null;
  type: SiteType;
}

type AlphaSet = [u_rv: number | null, a: number | null, b: number | null];
/** Its b is that of the alpha curve. */
type PiecewiseSet = [u_rv: number, u_zero: number];
type Entry = [
  pollutant: string,
  time: AveragingTime,
  unit: string,
  rv: number,
  fixed: AlphaSet,
  indicative: AlphaSet,
  fixedPiecewise: PiecewiseSet,
  indicativePiecewise: PiecewiseSet,
];

const NORMATIVE: Entry[] = [
  ['no2', 'hourly', 'ug/m3', 200, [0.15, 0.2, 3.2], [0.25, 0.9, 1.92], [0.15, 3], [0.25, 3]],
  ['o3', MAX_8H, 'ug/m3', 120, [0.15, 0.4, 2.2], [0.25, 0.8, 1.32], [0.15, 10], [0.25, 10]],
  ['pm10', 'daily', 'ug/m3', 45, [0.25, 0.35, 2.2], [0.5, 0.85, 1.1], [0.25, 4], [0.5, 4]],
  ['pm2.5', 'daily', 'ug/m3', 25, [0.25, 0.6, 2.5], [0.35, 0.83, 1.79], [0.25, 3], [0.35, 3]],
  ['no2', 'annual', 'ug/m3', 20, [0.3, 0.975, 1.4], [0.4, 0.975, 1.05], [0.3, 6], [0.4, 8]],
  ['o3', 'seasonal', 'ug/m3', 60, [0.15, 0.4, 1.7], [0.25, 0.8, 1.02], [0.15, 9], [0.25, 15]],
  ['pm10', 'annual', 'ug/m3', 20, [0.2, 0.6, 1.3], [0.3, 0.8, 0.87], [0.2, 4], [0.3, 6]],
  ['pm2.5', 'annual', 'ug/m3', 10, [0.3, 0.8, 1.7], [0.4, 0.9, 1.28], [0.3, 3], [0.4, 4]],
];

const INFORMATIVE: Entry[] = [
  ['no2', 'daily', 'ug/m3', 50, [0.15, 0.8, 3.2], [0.25, 0.94, 1.92], [0.15, 3], [0.25, 3]],
  ['so2', 'daily', 'ug/m3', 50, [0.15, 0.6, 3.2], [0.25, 0.92, 1.92], [0.15, 5], [0.25, 5]],
  ['so2', 'hourly', 'ug/m3', 350, [0.15, 0.15, 3.2], [0.25, 0.93, 1.92], [0.15, 5], [0.25, 5]],
  ['co', 'daily', 'mg/m3', 4, [0.15, 0.9, 3.2], [0.25, 0.95, 1.92], [0.15, 0.5], [0.25, 0.5]],
  ['co', MAX_8H, 'mg/m3', 10, [0.1, 0.5, 4.9], [0.2, 0.95, 2.45], [0.1, 0.5], [0.2, 0.5]],
  ['so2', 'annual', 'ug/m3', 20, [0.3, null, 1.4], [null, null, 1.05], [0.3, 6], [0.4, 8]],
  ['benzene', 'annual', 'ug/m3', 3.4, [0.25, 0.55, 1.7], [0.35, 0.55, 1.21], [0.25, 0.85], [0.35, 1.19]],
  ['lead', 'annual', 'ug/m3', 0.5, [0.25, 0.5, 1.7], [null, null, null], [0.25, 0.125], [0.35, 0.175]],
  ['arsenic', 'annual', 'ng/m3', 6, [0.4, 0.3, 1.1], [null, null, null], [0.4, 2.4], [0.5, 3]],
  ['cadmium', 'annual', 'ng/m3', 5, [0.4, 0.3, 1.1], [null, null, null], [0.4, 2], [0.5, 2.5]],
  ['nickel', 'annual', 'ng/m3', 20, [0.4, 0.3, 1.1], [null, null, null], [0.4, 8], [0.5, 10]],
  ['bap', 'annual', 'ng/m3', 1, [0.5, null, 1.1], [null, null, null], [0.5, 0.5], [0.6, 0.6]],
];

export function defaultRows(curve: Curve): MqoParameterRow[] {
  return [...NORMATIVE, ...INFORMATIVE].flatMap((entry) => {
    const [pollutant, time, rv_unit, rv] = entry;
    const term = time === 'annual' || time === 'seasonal' ? 'long' : 'short';
    const status = NORMATIVE.includes(entry) ? 'normative' : 'informative';
    return SITE_TYPES.map((type): MqoParameterRow => {
      const [[u_rv, a, b], piecewise] = type === 'fixed' ? [entry[4], entry[6]] : [entry[5], entry[7]];
      const shape = curve === 'alpha' ? { u_rv, a } : { u_rv: piecewise[0], u_zero: piecewise[1] };
      return { pollutant, term, time, status, rv_unit, rv, ...shape, b, type };
    });
  });
}
