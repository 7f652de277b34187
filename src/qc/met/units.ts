// Units as stations and UDUNITS spell them: "W / m^2", "W m-2", "degC".

export interface Unit {
  /** A value times `scale`, plus `offset`, is in SI units. */
  scale: number;
  offset: number;
  /** Of metre, kilogram, second, kelvin, mole, radian and volt. */
  powers: number[];
}

const unit = (scale: number, powers: number[], offset = 0): Unit => ({
  scale,
  offset,
  powers: Array.from({ length: 7 }, (_, i) => powers[i] ?? 0),
});

const [LENGTH, TIME, SPEED, PRESSURE] = [[1], [0, 0, 1], [1, 0, -1], [-1, 1, -2]];
const [TEMPERATURE, ANGLE] = [
  [0, 0, 0, 1],
  [0, 0, 0, 0, 0, 1],
];

function bySpelling<Value>(entries: [spellings: string, value: Value][]): Map<string, Value> {
  return new Map(entries.flatMap(([spellings, value]) => spellings.split(' ').map((name) => [name, value] as const)));
}

const TAKES_PREFIX = bySpelling([
  ['m meter meters metre metres', unit(1, LENGTH)],
  ['g gram grams', unit(1e-3, [0, 1])],
  ['s sec second seconds', unit(1, TIME)],
  ['mol mole moles', unit(1, [0, 0, 0, 0, 1])],
  ['Pa pascal', unit(1, PRESSURE)],
  ['bar', unit(1e5, PRESSURE)],
  ['W watt watts', unit(1, [2, 1, -3])],
  ['J joule joules', unit(1, [2, 1, -2])],
  ['Wh', unit(3600, [2, 1, -2])],
  ['V volt volts', unit(1, [0, 0, 0, 0, 0, 0, 1])],
]);

const PLAIN = bySpelling([
  ['1 dimensionless unitless fraction', unit(1, [])],
  ['% percent', unit(0.01, [])],
  ['ppm', unit(1e-6, [])],
  ['ppb', unit(1e-9, [])],
  ['K kelvin degK', unit(1, TEMPERATURE)],
  ['degC degree_C degrees_C deg_C degree_Celsius celsius Celsius °C oC C', unit(1, TEMPERATURE, 273.15)],
  ['degF degree_F degrees_F deg_F fahrenheit Fahrenheit °F oF F', unit(5 / 9, TEMPERATURE, (459.67 * 5) / 9)],
  ['rad radian radians', unit(1, ANGLE)],
  ['degree degrees deg Deg °', unit(Math.PI / 180, ANGLE)],
  ['min minute minutes', unit(60, TIME)],
  ['h hr hour hours', unit(3600, TIME)],
  ['d day days', unit(86_400, TIME)],
  ['in inch inches', unit(0.0254, LENGTH)],
  ['ft foot feet', unit(0.3048, LENGTH)],
  ['mi mile miles', unit(1609.344, LENGTH)],
  ['knot knots kt kn', unit(1852 / 3600, SPEED)],
  ['mph', unit(0.44704, SPEED)],
  ['kph', unit(1 / 3.6, SPEED)],
  ['mb', unit(100, PRESSURE)],
  ['atm', unit(101_325, PRESSURE)],
  ['mmHg', unit(133.322387415, PRESSURE)],
  ['inHg', unit(25.4 * 133.322387415, PRESSURE)],
]);

const PREFIXES = bySpelling([
  ['n nano', 1e-9],
  ['u µ μ micro', 1e-6],
  ['m milli', 1e-3],
  ['c centi', 1e-2],
  ['h hecto', 1e2],
  ['k kilo', 1e3],
  ['M mega', 1e6],
]);

function namedUnit(name: string): Unit | undefined {
  const known = PLAIN.get(name) ?? TAKES_PREFIX.get(name);
  if (known) return known;
  for (const [prefix, factor] of PREFIXES) {
    const base = name.startsWith(prefix) ? TAKES_PREFIX.get(name.slice(prefix.length)) : undefined;
    if (base) return { ...base, scale: factor * base.scale };
  }
  return undefined;
}

/** Undefined if it is not known. A slash divides by the one factor that follows it. */
export function parseUnit(text: string): Unit | undefined {
  const plain = text.normalize('NFKC').replaceAll('−', '-').replaceAll('**', '^').trim();
  const lone = namedUnit(plain.replace(/^(deg|degrees?) (?=[CF]$)/i, 'deg'));
  if (lone) return lone;
  const product = unit(1, []);
  for (const factor of plain.replace(/\s*\/\s*/g, ' /').split(/[\s*·.]+/)) {
    const [, slash, name = '', exponent = '1'] = /^(\/?)(1|[^\d^/-]+)(?:\^?(-?\d))?$/.exec(factor) ?? [];
    const part = namedUnit(name);
    if (!part || (name === '1' && exponent !== '1')) return undefined;
    const power = Number(exponent) * (slash ? -1 : 1);
    product.scale = power < 0 ? product.scale / part.scale ** -power : product.scale * part.scale ** power;
    product.powers = product.powers.map((own, i) => own + power * part.powers[i]);
  }
  return product;
}

/** Undefined if a unit is not known, or if the two measure different things. */
export function converterFor(fromText: string, toText: string): ((value: number) => number) | undefined {
  if (fromText === toText) return (value) => value;
  const [from, to] = [parseUnit(fromText), parseUnit(toText)];
  if (!from || !to || from.powers.some((power, i) => power !== to.powers[i])) return undefined;
  const shift = from.offset - to.offset;
  if (from.scale === to.scale && shift === 0) return (value) => value;
  return (value) => (value * from.scale + shift) / to.scale;
}

/** Whether it is an amount for each unit of time, as mm/h is. */
export function isRate(text: string): boolean {
  return parseUnit(text)?.powers[2] === -1 || text.endsWith('/s');
}
