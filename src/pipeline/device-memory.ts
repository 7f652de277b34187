// What is known of this machine's adapters, kept between runs. It only saves time, so a file that cannot be read or
// written is passed over.
import { mkdirSync, readFileSync } from 'node:fs';
import { homedir, hostname } from 'node:os';
import { dirname, join } from 'node:path';
import * as z from 'zod/mini';
import { KERNEL_KINDS } from '../../kernels/gpu/cost.js';
import { VERSION } from '../base/version.js';
import { writingOutputs } from '../formats/output-file.js';
import type { Adapter } from './protocol.js';
import type { Speeds } from './speeds.js';

const FORMAT = { format: 'landsift-devices', version: 1, landsift: VERSION } as const;
/** How long a list of adapters, or a failure, is believed. */
const FRESH_MS = 24 * 3600 * 1000;
const MOST_TESTS = 32;
/** These decide which drivers are seen. */
const DRIVER_VARIABLES = /^(VK_|EGL_|__EGL|DAWNNODE_|MESA_|DRI_|NVIDIA_|CUDA_VISIBLE)/;

export interface DeviceTest {
  problem?: string;
  speeds?: Speeds;
}

const amount = z.number().check(z.gte(0));
const text = z.string();

const speedsSchema = z.object({
  measuredBy: z.enum(['probe', 'bench']),
  startSeconds: amount,
  feedNs: amount,
  busNs: amount,
  workNs: z.record(z.enum(KERNEL_KINDS), amount),
  cpuFactor: amount,
});

const adapterSchema = z.object({
  number: z.int(),
  name: text,
  api: text,
  software: z.boolean(),
  vendor: text,
  architecture: text,
  driver: text,
  webgpu: text,
});

const memorySchema = z.object({
  format: z.literal(FORMAT.format),
  version: z.literal(FORMAT.version),
  landsift: z.literal(FORMAT.landsift),
  listing: z.optional(z.object({ time: amount, environment: text, adapters: z.array(adapterSchema) })),
  tests: z.array(z.object({ key: text, time: amount, problem: z.optional(text), speeds: z.optional(speedsSchema) })),
});

type Memory = z.infer<typeof memorySchema>;

function cacheFolder(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (XDG_CACHE_HOME) return XDG_CACHE_HOME;
  if (process.platform === 'win32' && LOCALAPPDATA) return LOCALAPPDATA;
  return join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
}

/** A cluster's machines may share one home. */
export function memoryPath(): string {
  return join(cacheFolder(), 'landsift', `devices-${hostname().replace(/[^\w.-]/g, '_')}.json`);
}

function read(): Memory {
  try {
    return memorySchema.parse(JSON.parse(readFileSync(memoryPath(), 'utf8')));
  } catch {
    return { ...FORMAT, tests: [] };
  }
}

/** Gives false if it could not be saved. */
async function save(memory: Memory): Promise<boolean> {
  try {
    mkdirSync(dirname(memoryPath()), { recursive: true });
    await writingOutputs((create) => create(memoryPath()).write(JSON.stringify(memory, null, 2)));
    return true;
  } catch {
    return false;
  }
}

function isFresh({ time }: { time: number }): boolean {
  return Math.abs(Date.now() - time) < FRESH_MS;
}

function environment(): string {
  const entries = Object.entries(process.env).filter(([name]) => DRIVER_VARIABLES.test(name));
  return JSON.stringify(entries.sort());
}

function keyOf({ name, api, driver, webgpu }: Adapter): string {
  return JSON.stringify([name, api, driver, webgpu]);
}

/** The adapters that were last seen, if that was lately and with the same settings. */
export function recallAdapters(): Adapter[] | undefined {
  const { listing } = read();
  return listing && isFresh(listing) && listing.environment === environment() ? listing.adapters : undefined;
}

export function rememberAdapters(adapters: Adapter[]): Promise<boolean> {
  return save({ ...read(), listing: { time: Date.now(), environment: environment(), adapters } });
}

export function recallTest(adapter: Adapter): DeviceTest | undefined {
  const test = read().tests.find(({ key }) => key === keyOf(adapter));
  return test && (!test.problem || isFresh(test)) ? { problem: test.problem, speeds: test.speeds } : undefined;
}

export function rememberTest(adapter: Adapter, { problem, speeds }: DeviceTest): Promise<boolean> {
  const memory = read();
  const key = keyOf(adapter);
  const others = memory.tests.filter((test) => test.key !== key).slice(1 - MOST_TESTS);
  return save({ ...memory, tests: [...others, { key, time: Date.now(), problem, speeds }] });
}
