// Races landsift against the peers that are installed, whole process and file to file, with and without the native module.
// Usage: npm run bench [-- WORD...], which runs only the races that have one of the words in their name.

import { race } from './measure.js';
import { classify, RACES } from './races.js';
import { isWanted, runRaces } from './run-races.js';
import { deflatedScene, LARGE_SIDE, ownScene, SIDE } from './scenes.js';

/** Time for each pixel and peak memory should not grow with the scene. */
function reportGrowth(): void {
  const [small, large] = race([classify(deflatedScene()), classify(ownScene('large').scene)], 1);
  const perPixel = large.seconds / small.seconds / (LARGE_SIDE / SIDE) ** 2;
  const memory = `${large.peakMegabytes.toFixed(0)} MB against ${small.peakMegabytes.toFixed(0)} MB`;
  console.log(`growth, ten times the pixels: ${perPixel.toFixed(2)} times the time for each pixel; ${memory}`);
}

await runRaces(RACES);
if (isWanted('growth')) reportGrowth();
