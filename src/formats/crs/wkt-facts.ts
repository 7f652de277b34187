// Just enough of a WKT to tell whether it is that of a known EPSG code. Understanding it is PROJ's work.

const NUMBER = String.raw`\s*([-+.\deE]+)`;
const PARAMETER = new RegExp(String.raw`PARAMETER\["([^"]*)",${NUMBER}`, 'gi');
const UNIT = new RegExp(String.raw`UNIT\["[^"]*",${NUMBER}`, 'gi');
const AXIS_OR_MERIDIAN = new RegExp(String.raw`(?:SPHEROID|ELLIPSOID|PRIMEM)\["[^"]*",${NUMBER}`, 'gi');
/** One dialect writes these where another leaves them out. */
const IMPLIED = new Set([0, 1, -1, 90, -90]);

/** Writers round to different digits. On the ground this is 2 cm at most. */
const TOLERANCE = 2e-9;

function isClose(a: number, b: number): boolean {
  return Math.abs(a - b) <= TOLERANCE * Math.max(Math.abs(a), Math.abs(b));
}

function plainName(name = ''): string {
  return name
    .replace(/^D_/, '')
    .toLowerCase()
    .replaceAll(/[^a-z\d]/g, '');
}

export function wktName(wkt: string): string | undefined {
  return /"([^"]+)"/.exec(wkt)?.[1];
}

export function datumName(wkt: string): string {
  return plainName(/DATUM\["([^"]*)"/i.exec(wkt)?.[1]);
}

/** The size of the coordinates' unit, in metres or radians. That of a height may follow it. */
export function unitSize(wkt: string): number {
  const [horizontal] = wkt.split(/AXIS\["[^"]*",\s*up\b|VERTCS\[|LINUNIT\[/i);
  return Number([...horizontal.matchAll(UNIT)].at(-1)?.[1]);
}

/** The ellipsoid's semi-major axis, the prime meridian, the parameters and the unit. */
export function definingNumbers(wkt: string): number[] {
  const sizes = [...wkt.matchAll(AXIS_OR_MERIDIAN)].map((match) => match[1]);
  const parameters = [...wkt.matchAll(PARAMETER)].map((match) => match[2]);
  return [...sizes, ...parameters, unitSize(wkt)].map(Number);
}

/** In any order, and but for those that a dialect leaves out. */
export function areSameNumbers(first: readonly number[], second: readonly number[]): boolean {
  const areAmong = (some: readonly number[], others: readonly number[]): boolean =>
    some.every((value) => IMPLIED.has(value) || others.some((other) => isClose(value, other)));
  return areAmong(first, second) && areAmong(second, first);
}

/** The datum and the method of a WKT in its first version. */
export function kindOf(wkt: string): string {
  const method = plainName(/PROJECTION\["([^"]*)"/i.exec(wkt)?.[1]);
  return `${datumName(wkt)},${method.replace('gausskruger', 'transversemercator')}`;
}

/** Sorted, and without those that have their default value. The two standard parallels have one name. */
function parametersOf(wkt: string): { name: string; value: number }[] {
  return [...wkt.matchAll(PARAMETER)]
    .map(([, name, value]) => ({ name: plainName(name).replace(/\d$/, ''), value: Number(value) }))
    .filter(({ name, value }) => value !== (name === 'scalefactor' ? 1 : 0))
    .sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name) || a.value - b.value);
}

/** Whether two WKTs of one kind differ only in title, case, order and digits. */
export function haveSameParameters(first: string, second: string): boolean {
  const [some, others] = [parametersOf(first), parametersOf(second)];
  return (
    some.length === others.length &&
    some.every(({ name, value }, index) => name === others[index].name && isClose(value, others[index].value)) &&
    areSameNumbers(definingNumbers(first), definingNumbers(second))
  );
}

/** It has a datum shift of its own, which an EPSG code would lose. */
export function hasOwnShift(wkt: string): boolean {
  return /TOWGS84\[[^\]]*[1-9]|BOUNDCRS|PROJ4_GRIDS/i.test(wkt);
}
