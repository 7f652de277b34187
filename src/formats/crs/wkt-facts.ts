// Just enough of a WKT to tell whether it is that of a known EPSG code. Understanding it is PROJ's work.

const NUMBER = String.raw`\s*([-+.\deE]+)`;
const PARAMETER = new RegExp(String.raw`PARAMETER\["([^"]*)",${NUMBER}`, 'gi');
const UNIT = new RegExp(String.raw`UNIT\["[^"]*",${NUMBER}`, 'gi');
const AXIS_OR_MERIDIAN = new RegExp(String.raw`(?:SPHEROID|ELLIPSOID|PRIMEM)\["[^"]*",${NUMBER}`, 'gi');
/** One dialect writes these where another leaves them out. */
const IMPLIED = new Set([0, 1, -1, 90, -90]);

/** To the digits on which all writers agree. */
function rounded(value: number | string): number {
  return Number(Number(value).toPrecision(9));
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
  const [horizontal] = wkt.split(/AXIS\["[^"]*",\s*up\b|VERTCS\[/i);
  return Number([...horizontal.matchAll(UNIT)].at(-1)?.[1]);
}

/** The ellipsoid's semi-major axis, the prime meridian, the parameters and the unit. */
export function definingNumbers(wkt: string): number[] {
  const sizes = [...wkt.matchAll(AXIS_OR_MERIDIAN)].map((match) => match[1]);
  const parameters = [...wkt.matchAll(PARAMETER)].map((match) => match[2]);
  return [...sizes, ...parameters, unitSize(wkt)].map(Number);
}

/** Those of a CRS's numbers that every dialect has, in one order. */
export function telling(numbers: readonly number[]): number[] {
  return [...new Set(numbers.map(rounded))].filter((value) => !IMPLIED.has(value)).sort((a, b) => a - b);
}

/** The same for two WKTs of the first version that differ only in title, case, order and digits. */
export function fingerprint(wkt: string): string {
  const method = plainName(/PROJECTION\["([^"]*)"/i.exec(wkt)?.[1]);
  const parameters = [...wkt.matchAll(PARAMETER)].map(([, name, value]) => `${plainName(name)}=${rounded(value)}`);
  return [datumName(wkt), method, ...parameters.sort(), ...telling(definingNumbers(wkt))].join();
}

/** It has a datum shift of its own, which an EPSG code would lose. */
export function hasOwnShift(wkt: string): boolean {
  return /TOWGS84\[[^\]]*[1-9]|BOUNDCRS|PROJ4_GRIDS/i.test(wkt);
}
