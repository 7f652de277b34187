// Rational polynomial coefficients, which lead from longitude, latitude and height to a sensor's row and column.
// They are held as the 92 numbers of TIFF's tag. Rows and columns count from the centre of the first pixel.

/** By GDAL's names, each with its name in an .RPB file. */
const SINGLES = {
  ERR_BIAS: 'errBias',
  ERR_RAND: 'errRand',
  LINE_OFF: 'lineOffset',
  SAMP_OFF: 'sampOffset',
  LAT_OFF: 'latOffset',
  LONG_OFF: 'longOffset',
  HEIGHT_OFF: 'heightOffset',
  LINE_SCALE: 'lineScale',
  SAMP_SCALE: 'sampScale',
  LAT_SCALE: 'latScale',
  LONG_SCALE: 'longScale',
  HEIGHT_SCALE: 'heightScale',
};
const POLYNOMIALS = {
  LINE_NUM_COEFF: 'lineNumCoef',
  LINE_DEN_COEFF: 'lineDenCoef',
  SAMP_NUM_COEFF: 'sampNumCoef',
  SAMP_DEN_COEFF: 'sampDenCoef',
};
const TERM_COUNT = 20;
const UNKNOWN_ERROR = -1;
export const RPC_COUNT = 92;

const placeOf = (name: keyof typeof SINGLES): number => Object.keys(SINGLES).indexOf(name);

/** From GDAL's metadata items. A number may be followed by its unit. Throws if one is missing. */
export function rpcsFromItems(items: Record<string, string | undefined>): number[] {
  const numbersOf = (name: string, count: number): number[] => {
    const words = items[name]?.match(/[^\s,]+/g) ?? [];
    const numbers = words.slice(0, count).map(Number);
    if (numbers.length === count && numbers.every(Number.isFinite)) return numbers;
    if (name.startsWith('ERR_')) return [UNKNOWN_ERROR];
    throw new Error(`the ${name} of its RPCs is missing or malformed`);
  };
  return [
    ...Object.keys(SINGLES).flatMap((name) => numbersOf(name, 1)),
    ...Object.keys(POLYNOMIALS).flatMap((name) => numbersOf(name, TERM_COUNT)),
  ];
}

/** From an ENVI header, which has them in TIFF's order, without the two errors. */
export function rpcsFromList(terms: readonly string[]): number[] | undefined {
  const rpcs = [UNKNOWN_ERROR, UNKNOWN_ERROR, ...terms.map(Number)].slice(0, RPC_COUNT);
  return rpcs.length === RPC_COUNT && rpcs.every(Number.isFinite) ? rpcs : undefined;
}

/** An .RPB file, with `name = value;`, or an _RPC.TXT file, with `NAME: value` and a line for each term. */
export function parseRpcFile(text: string): number[] {
  const entries = [...text.matchAll(/^[ \t]*(\w+)[ \t]*[:=]\s*(?:\(([^()]*)\)|([^;\r\n]*))/gm)];
  const values = new Map(entries.map(([, name, list, value]) => [name.toUpperCase(), list ?? value]));
  const termsOf = (name: string): string =>
    Array.from({ length: TERM_COUNT }, (_, term) => Number.parseFloat(values.get(`${name}_${term + 1}`) ?? '')).join();
  const items = Object.entries({ ...SINGLES, ...POLYNOMIALS }).map(([name, inRpb]) => [
    name,
    values.get(inRpb.toUpperCase()) ?? values.get(name) ?? termsOf(name),
  ]);
  return rpcsFromItems(Object.fromEntries(items));
}

/** For a grid whose first corner is at `column` and `row`, and whose pixels are `across` by `down` of the old ones. */
export function movedRpcs(rpcs: readonly number[], column: number, row: number, across = 1, down = 1): number[] {
  const moved = [...rpcs];
  const move = (axis: 'SAMP' | 'LINE', start: number, step: number): void => {
    const offset = placeOf(`${axis}_OFF`);
    moved[offset] = (rpcs[offset] - start + (1 - step) / 2) / step;
    moved[placeOf(`${axis}_SCALE`)] /= step;
  };
  move('SAMP', column, across);
  move('LINE', row, down);
  return moved;
}

/** Whether both are the same view of the ground, in whichever pixels. A text file may have rounded either. */
export function isSameView(a: readonly number[], b: readonly number[]): boolean {
  const isOfView = (place: number): boolean => !/^(ERR|LINE|SAMP)_/.test(Object.keys(SINGLES)[place] ?? '');
  return a.every((value, place) => !isOfView(place) || Math.abs(value - b[place]) <= 1e-12 * Math.abs(value));
}

/** The ground for which they hold: west, south, east and north. */
export function groundOfRpcs(rpcs: readonly number[]): [number, number, number, number] {
  const [x, y] = [rpcs[placeOf('LONG_OFF')], rpcs[placeOf('LAT_OFF')]];
  const [across, down] = [Math.abs(rpcs[placeOf('LONG_SCALE')]), Math.abs(rpcs[placeOf('LAT_SCALE')])];
  return [x - across, y - down, x + across, y + down];
}
