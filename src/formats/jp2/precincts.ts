// A tile's precincts, and the order in which their packets are stored (ITU-T T.800, B.5 to B.7 and B.12).
import { groupedBy } from '../../base/lists.js';
import type { Component } from './codestream.js';
import type { CodedTile, Progression, Rectangle } from './tile-header.js';

const MOST_PRECINCTS = 2 ** 20;
const MOST_PACKETS = 2 ** 24;

export interface Precinct {
  component: number;
  resolution: number;
  /** Of its corner on the reference grid. */
  x: number;
  y: number;
  /** For each subband, its code blocks across and down. */
  blockCounts: [across: number, down: number][];
  /** One for each layer that has been read. */
  packets: [header: Buffer, body: Buffer][];
}

/** A precinct along one axis. */
interface Cell {
  position: number;
  /** In the subbands that are low-pass along this axis, and in those that are high-pass. */
  low: number;
  high: number;
}

export function componentBounds([left, top, right, bottom]: Rectangle, { stepX, stepY }: Component): Rectangle {
  return [Math.ceil(left / stepX), Math.ceil(top / stepY), Math.ceil(right / stepX), Math.ceil(bottom / stepY)];
}

function cellsAlong(axis: 0 | 1, tile: CodedTile, component: number, resolution: number): Cell[] {
  const { style, stepX, stepY } = tile.components[component];
  const scale = (axis === 0 ? stepX : stepY) * 2 ** (style[0] - resolution);
  const start = Math.ceil(tile.bounds[axis] / scale);
  const end = Math.ceil(tile.bounds[axis + 2] / scale);
  const side = 2 ** ((style[5 + resolution] >> (4 * axis)) & 15);
  // The lowest resolution is its own subband. Above it, even samples are low-pass and odd ones high-pass.
  const shrink = resolution === 0 ? 1 : 2;
  const blockSide = Math.min(2 ** ((style[1 + axis] & 15) + 2), side / shrink);
  if (blockSide < 1) throw new Error('its precincts are too small');

  const cells: Cell[] = [];
  for (let corner = start - (start % side); start < end && corner < end; corner += side) {
    const blockCount = (parity: number): number => {
      const first = Math.ceil((Math.max(corner, start) - parity) / shrink);
      const last = Math.ceil((Math.min(corner + side, end) - parity) / shrink);
      return last > first ? Math.ceil(last / blockSide) - Math.floor(first / blockSide) : 0;
    };
    cells.push({ position: Math.max(corner * scale, tile.bounds[axis]), low: blockCount(0), high: blockCount(1) });
    if (cells.length > MOST_PRECINCTS) break;
  }
  return cells;
}

function blockCountsOf(column: Cell, row: Cell, resolution: number): Precinct['blockCounts'] {
  if (resolution === 0) return [[column.low, row.low]];
  return [
    [column.high, row.low],
    [column.low, row.high],
    [column.high, row.high],
  ];
}

/** By component, then by resolution, then in reading order. */
export function precinctsOf(tile: CodedTile): Precinct[] {
  const precincts: Precinct[] = [];
  for (const [component, { style }] of tile.components.entries()) {
    for (let resolution = 0; resolution <= style[0]; resolution++) {
      const columns = cellsAlong(0, tile, component, resolution);
      const rows = cellsAlong(1, tile, component, resolution);
      const count = precincts.length + columns.length * rows.length;
      if (count > MOST_PRECINCTS || count * tile.layerCount > MOST_PACKETS) throw new Error('it has too many packets');
      for (const row of rows) {
        for (const column of columns) {
          const blockCounts = blockCountsOf(column, row, resolution);
          precincts.push({ component, resolution, x: column.position, y: row.position, blockCounts, packets: [] });
        }
      }
    }
  }
  return precincts;
}

type Comparison = (a: Precinct, b: Precinct) => number;
export const byResolution: Comparison = (a, b) => a.resolution - b.resolution;
const byPosition: Comparison = (a, b) => a.y - b.y || a.x - b.x;

/** The runs of precincts that go through the layers together. The sort is stable, so ties stay as `precinctsOf` has them. */
function runsOf(precincts: readonly Precinct[], order: number): Precinct[][] {
  const singly = (comparison: Comparison): Precinct[][] => precincts.toSorted(comparison).map((each) => [each]);
  switch (['LRCP', 'RLCP', 'RPCL', 'PCRL', 'CPRL'][order]) {
    case 'LRCP':
      return [precincts.toSorted(byResolution)];
    case 'RLCP':
      return [...groupedBy(precincts.toSorted(byResolution), ({ resolution }) => resolution).values()];
    case 'RPCL':
      return singly((a, b) => byResolution(a, b) || byPosition(a, b));
    case 'PCRL':
      return singly(byPosition);
    case 'CPRL':
      return singly((a, b) => a.component - b.component || byPosition(a, b));
    default:
      throw new Error('its progression order is unknown');
  }
}

/** The precinct of each packet in turn. The caller adds the packet to it before asking for the next. */
export function* packetOrder(
  precincts: readonly Precinct[],
  { progressions, layerCount }: CodedTile,
): Generator<Precinct> {
  const isWithin = (value: number, [start, end]: Progression['components']): boolean => value >= start && value < end;
  for (const { order, resolutions, components, layerEnd } of progressions) {
    const some = precincts.filter(
      (each) => isWithin(each.resolution, resolutions) && isWithin(each.component, components),
    );
    for (const run of runsOf(some, order)) {
      for (let layer = 0; layer < Math.min(layerEnd, layerCount); layer++)
        for (const precinct of run) if (precinct.packets.length === layer) yield precinct;
    }
  }
}
