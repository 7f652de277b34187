// Which of a variable's dimensions are x and y, and the variables that hold their coordinates.
import { posix } from 'node:path';
import { type NetCdfFile, numberOf, readWhole, textOf, type Variable } from './netcdf-file.js';
import { variableFrom, wordsOf } from './variables.js';

type Direction = 'x' | 'y';

export interface Axis {
  /** Its place among the variable's dimensions. */
  index: number;
  name: string;
  length: number;
  coordinate?: Variable;
  direction?: Direction;
}

export interface Axes {
  x: Axis;
  y: Axis;
  /** Those that become bands. */
  others: Axis[];
}

const NAMES = {
  x: ['lon', 'longitude', 'x', 'rlon', 'long', 'lons', 'xc', 'easting', 'xdim'],
  y: ['lat', 'latitude', 'y', 'rlat', 'lats', 'yc', 'northing', 'ydim'],
};
const STANDARD_NAMES = { x: /^(grid_)?longitude$|^projection_x_/, y: /^(grid_)?latitude$|^projection_y_/ };
const DEGREES = { x: /^degrees?[_ ]?(e(ast)?|w(est)?)$/i, y: /^degrees?[_ ]?(n(orth)?|s(outh)?)$/i };
const DIRECTIONS = ['x', 'y'] as const;

function directionByName(name: string): Direction | undefined {
  return DIRECTIONS.find((direction) => NAMES[direction].includes(posix.basename(name).toLowerCase()));
}

export function directionOf(coordinate: Variable): Direction | undefined {
  const isDeclared = (direction: Direction): boolean =>
    STANDARD_NAMES[direction].test(textOf(coordinate, 'standard_name')) ||
    DEGREES[direction].test(textOf(coordinate, 'units')) ||
    textOf(coordinate, 'axis').toLowerCase() === direction;
  return DIRECTIONS.find(isDeclared) ?? directionByName(coordinate.name);
}

/** Whether it holds true longitudes or latitudes, and not those about a rotated pole. */
export function isGeographic(coordinate: Variable): boolean {
  const [standardName, units] = [textOf(coordinate, 'standard_name'), textOf(coordinate, 'units')];
  const name = posix.basename(coordinate.name);
  if (
    /^(grid|projection)_/.test(standardName) ||
    /^rl(on|at)$/i.test(name) ||
    /rotated/i.test(textOf(coordinate, 'long_name'))
  )
    return false;
  if (DEGREES.x.test(units) || DEGREES.y.test(units)) return true;
  return /^(deg|$)/i.test(units) && [standardName, name].some((each) => /^(lon|lat)/i.test(each));
}

export async function coordinatesOf(coordinate: Variable): Promise<Float64Array> {
  const [scale, offset] = [numberOf(coordinate, 'scale_factor') ?? 1, numberOf(coordinate, 'add_offset') ?? 0];
  return Float64Array.from(await readWhole(coordinate), (value) => value * scale + offset);
}

/** The variables that may hold coordinates: those that it names, and those near it with the usual names. */
export async function nearbyCoordinates(file: NetCdfFile, variable: Variable): Promise<Variable[]> {
  const usual = file.variableNames.filter(directionByName).map((name) => posix.basename(name));
  const found: Variable[] = [];
  for (const name of new Set([...wordsOf(variable, 'coordinates'), ...usual])) {
    const coordinate = await variableFrom(file, variable, name);
    if (coordinate?.type && directionOf(coordinate)) found.push(coordinate);
  }
  return found;
}

function fits(coordinate: Variable | undefined, length: number): coordinate is Variable {
  return coordinate?.type !== undefined && coordinate.shape.length === 1 && coordinate.shape[0] === length;
}

/** For a dimension with no variable of its own name. One with no name at all is matched by its length. */
async function addLooseCoordinates(
  file: NetCdfFile,
  variable: Variable,
  axes: Axis[],
  dimensions: string[],
): Promise<void> {
  const nearby = await nearbyCoordinates(file, variable);
  for (const direction of DIRECTIONS) {
    if (axes.some((axis) => axis.direction === direction && axis.coordinate)) continue;
    for (const coordinate of nearby.filter((each) => directionOf(each) === direction)) {
      const [own] = await coordinate.dimensions();
      const axis = axes.findLast(({ index, length, direction: known, coordinate: present }) => {
        const isFree = known ? known === direction && !present : !present || own === dimensions[index];
        return isFree && fits(coordinate, length) && (own === dimensions[index] || !own || !dimensions[index]);
      });
      if (!axis) continue;
      Object.assign(axis, { coordinate, direction });
      break;
    }
  }
}

export async function axesOf(file: NetCdfFile, variable: Variable): Promise<Axes> {
  const dimensions = await variable.dimensions();
  // NASA's precipitation products name their dimensions so.
  const listed = wordsOf(variable, 'DimensionNames');
  const axes: Axis[] = [];
  for (const [index, length] of variable.shape.entries()) {
    const dimension = dimensions[index] ? `/${dimensions[index]}` : (listed[index] ?? '');
    const found = await variableFrom(file, variable, dimension);
    const coordinate = fits(found, length) ? found : undefined;
    const name = posix.basename(dimension) || `dim${index + 1}`;
    axes.push({
      index,
      name,
      length,
      coordinate,
      direction: coordinate ? directionOf(coordinate) : directionByName(name),
    });
  }
  await addLooseCoordinates(file, variable, axes, dimensions);

  const [knownX, knownY] = DIRECTIONS.map((direction) => axes.findLast((axis) => axis.direction === direction));
  const unknown = axes.filter((axis) => axis !== knownX && axis !== knownY);
  const x = knownX ?? (unknown.pop() as Axis);
  const y = knownY ?? (unknown.pop() as Axis);
  return { x, y, others: unknown };
}
