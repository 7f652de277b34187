// JPEG 2000 is so slow to decode that a job's threads help each other. They share the tiles that lie in several windows,
// and those that still have work use the cores of those that have none.
import { clamp } from '../../math/integers.js';
import { newCacheMemory, TileCache } from './tile-cache.js';

/** A row of a Sentinel-2 product's 20 m and 60 m tiles takes 50 MB. Memory is taken only as it is filled. */
export const SHARED_TILE_BYTES = 64 * 2 ** 20;
/** More gain little on one tile. */
const MOST_THREADS_FOR_TILE = 8;

/** It can be sent to threads, but not to processes. */
export interface Team {
  /** As many as the job may use, even if it has work for fewer. */
  threadCount: number;
  /** Its one number counts the tiles that are being decoded. */
  busy: Int32Array;
  cacheMemory: SharedArrayBuffer;
}

export function newTeam(threadCount: number): Team {
  const busy = new Int32Array(new SharedArrayBuffer(4));
  return { threadCount, busy, cacheMemory: newCacheMemory(SHARED_TILE_BYTES) };
}

let ownTeam: Team | undefined;

/** Without a team, a thread decodes alone. */
export function joinTeam(team: Team | undefined): void {
  ownTeam = team;
}

export function sharedTiles(): TileCache | undefined {
  return ownTeam && new TileCache(ownTeam.cacheMemory);
}

/** Runs `decode` with an even share of the job's threads. */
export function withSpareThreads<Result>(decode: (threadCount: number) => Result): Result {
  if (!ownTeam) return decode(1);
  const { busy, threadCount } = ownTeam;
  const busyCount = Atomics.add(busy, 0, 1) + 1;
  try {
    return decode(clamp(Math.floor(threadCount / busyCount), 1, MOST_THREADS_FOR_TILE));
  } finally {
    Atomics.sub(busy, 0, 1);
  }
}
