// Runs the races that have a word of the command line in their name, or all, and prints their results.
import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { cpuForm, describeCpuForm } from '../kernels/native/native.js';
import { type Contender, race, run, type Timing } from './measure.js';
import { LANDSIFT } from './scenes.js';

export interface Race {
  name: string;
  /** The peer's program. */
  needs: string;
  /** The peer, then landsift. */
  contenders(): [Contender, Contender];
  /** What is to be said of the outputs of landsift's last run. */
  check?(): Promise<string>;
  /** The peer takes so long that one run, without a warm-up, will do. */
  isLong?: boolean;
}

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

export function isWanted(name: string): boolean {
  const words = process.argv.slice(2);
  return words.length === 0 || words.some((word) => name.includes(word));
}

export async function runRaces(races: readonly Race[]): Promise<void> {
  const machine = `${cpus()[0].model}, two cores, Node.js ${process.versions.node}, ${describeCpuForm(cpuForm())}`;
  console.log(`${machine}. Median of ${RUN_COUNT} runs.`);
  for (const each of races.filter(({ name }) => isWanted(name))) {
    if (spawnSync('which', [each.needs]).status === 0) await report(each);
    else console.log(`${each.name}: skipped, as ${each.needs} is not installed`);
  }
}
