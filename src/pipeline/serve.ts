// The worker's side of the pipeline.
import { parentPort } from 'node:worker_threads';
import type { Gpu } from '../../kernels/gpu/gpu.js';
import { stopwatch } from '../base/stopwatch.js';
import type { Span } from '../formats/byte-source.js';
import { joinTeam } from '../formats/jp2/team.js';
import { borrowBytesBy } from '../formats/lent-rasters.js';
import type { OpenGpu } from './gpu-device.js';
import { type DriverCall, errorOf, type Fault, faultOf, GPU_LANES, type Reply, type Request } from './protocol.js';

/** Works on the tasks of one job, one at a time. */
export interface Lane<Task, Result> {
  /** The result's typed arrays are given away, so they must be new ones. */
  run(task: Task): Promise<Result>;
  close(): void;
}

/** The buffers of a result's own typed arrays, which a thread hands over instead of copying. */
function buffersOf(message: Reply): ArrayBuffer[] {
  const values = message.kind === 'result' ? Object.values(message.result as object) : [];
  return values.flatMap((value) => (ArrayBuffer.isView(value) ? [value.buffer as ArrayBuffer] : []));
}

function reply(message: Reply): void {
  if (parentPort) parentPort.postMessage(message, buffersOf(message));
  else process.send?.(message);
}

export function tellOfDriverCall(isInside: boolean): void {
  process.send?.({ kind: 'driver', isInside } satisfies DriverCall);
}

function listen(onRequest: (request: Request) => void): void {
  if (parentPort) {
    parentPort.on('message', onRequest);
    return;
  }
  process.on('message', onRequest);
  // Ctrl-C reaches the whole process group, and it is the parent's to handle.
  process.on('SIGINT', () => {});
  // A live graphics driver can block an orderly exit.
  process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
}

/** The fetches that wait for the parent's answer, by ticket. */
const fetches = new Map<number, (outcome: Uint8Array | Fault) => void>();
let ticketCount = 0;

async function fetchFromParent(name: string, span: Span): Promise<Uint8Array> {
  const ticket = ticketCount++;
  const outcome = await new Promise<Uint8Array | Fault>((resolve) => {
    fetches.set(ticket, resolve);
    reply({ kind: 'fetch', ticket, name, span });
  });
  fetches.delete(ticket);
  if (outcome instanceof Uint8Array) return outcome;
  throw errorOf(outcome);
}

/** For what a job's lanes share, such as a model on the device: it is made once for each job. */
export function oncePerJob<Job extends object, Shared>(make: (job: Job, gpu?: Gpu) => Shared): typeof make {
  const made = new WeakMap<Job, Shared>();
  return (job, gpu) => {
    if (!made.has(job)) made.set(job, make(job, gpu));
    return made.get(job) as Shared;
  };
}

/** Makes this thread or process a worker. The parent sends a new job only when all tasks of the last are done. */
export function serve<Job, Task, Result>(openLane: (job: Job, gpu?: Gpu) => Lane<Task, Result>): void {
  const waiting: { index: number; task: unknown }[] = [];
  let idleLanes: Lane<Task, Result>[] = [];
  let opening: Promise<OpenGpu> | undefined;

  async function startJob({ number, job, adapter, isTimed, team }: Extract<Request, { kind: 'job' }>): Promise<void> {
    stopwatch.isOn = isTimed;
    joinTeam(team);
    if (adapter)
      opening ??= import('./gpu-device.js').then(({ openGpuForWork }) => openGpuForWork(adapter, tellOfDriverCall));
    const gpu = opening && (await opening);
    for (const lane of idleLanes.splice(0)) lane.close();
    gpu?.releaseKernels();
    idleLanes = Array.from({ length: gpu ? GPU_LANES : 1 }, () => openLane(job as Job, gpu));
    if (!gpu) return;
    await gpu.confirm();
    reply({ kind: 'ready', number });
  }

  async function work(): Promise<void> {
    const lane = idleLanes.pop();
    if (!lane) return;
    for (let next = waiting.shift(); next; next = waiting.shift()) {
      const result = await lane.run(next.task as Task);
      reply({ kind: 'result', index: next.index, result, usage: stopwatch.isOn ? stopwatch.take() : undefined });
    }
    idleLanes.push(lane);
  }

  borrowBytesBy(fetchFromParent);
  listen((request) => {
    if (request.kind === 'fetched') return fetches.get(request.ticket)?.(request.outcome);
    if (request.kind === 'task') waiting.push(request);
    (request.kind === 'job' ? startJob(request) : work()).catch((error) => reply(faultOf(error)));
  });
}
