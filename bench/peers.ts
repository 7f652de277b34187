// Races landsift against the peers that are installed, whole process and file to file, with and without the native module.
// Usage: npm run bench [-- WORD...], which runs only the races that have one of the words in their name.

import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { cpuForm, describeCpuForm } from '../kernels/native/native.js';
import { type Contender, race, run, type Timing } from './measure.js';
import { classify, RACES, type Race } from './races.js';
import { deflatedScene, LANDSIFT, LARGE_SIDE, ownScene, SIDE } from './scenes.js';

const RUN_COUNT = 3;

function withoutNative(contender: Contender): Contender {
  return { ...contender, name: `${contender.name} on WebAssembly`, env: { ...process.env, LANDSIFT_NATIVE: '0' } };
}

function describe({ name, seconds, peakMegabytes }: Timing): string {
  return `${name} ${seconds.toFixed(2)} s, ${peakMegabytes.toFixed(0)} MB`;
}

async function report({ name, contenders, check, isLong }: Race): Promise<void> {
  const [peer, own] = contenders();
  const forms = [own, withoutNative(own)];
  // Where landsift is its own peer, each form is compared with itself.
  const peers = peer.command.includes(LANDSIFT[LANDSIFT.length - 1]) ? [peer, withoutNative(peer)] : [peer];
  const timings = race([...forms, ...peers], isLong ? 1 : RUN_COUNT, !isLong);
  const peerTimings = timings.splice(forms.length);
  console.log(`${name}: ${peerTimings.map(describe).join('; ')}`);
  for (const [index, form] of forms.entries()) {
    const peerSeconds = (peerTimings[index] ?? peerTimings[0]).seconds;
    const parts = [describe(timings[index]), `${(peerSeconds / timings[index].seconds).toFixed(2)} times as fast`];
    if (check) {
      run(form.command, form.env);
      parts.push(await check());
    }
    console.log(`  ${parts.join('; ')}`);
  }
}

/** Time for each pixel and peak memory should not grow with the scene. */
function reportGrowth(): void {
  const [small, large] = race([classify(deflatedScene()), classify(ownScene('large').scene)], 1);
  const perPixel = large.seconds / small.seconds / (LARGE_SIDE / SIDE) ** 2;
  const memory = `${large.peakMegabytes.toFixed(0)} MB against ${small.peakMegabytes.toFixed(0)} MB`;
  console.log(`growth, ten times the pixels: ${perPixel.toFixed(2)} times the time for each pixel; ${memory}`);
}

const words = process.argv.slice(2);
const isWanted = (name: string): boolean => words.length === 0 || words.some((word) => name.includes(word));
const machine = `${cpus()[0].model}, two cores, Node.js ${process.versions.node}, ${describeCpuForm(cpuForm())}`;
console.log(`${machine}. Median of ${RUN_COUNT} runs.`);
for (const each of RACES.filter(({ name }) => isWanted(name))) {
  if (spawnSync('which', [each.needs]).status === 0) await report(each);
  else console.log(`${each.name}: skipped, as ${each.needs} is not installed`);
}
if (isWanted('growth')) reportGrowth();
