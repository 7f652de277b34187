import type { InputError } from '../base/errors.js';
import { stopwatch } from '../base/stopwatch.js';
import { newTeam, type Team } from '../formats/jp2/team.js';
import { fetchLent } from '../formats/lent-rasters.js';
import {
  type AdapterRequest,
  errorOf,
  type Fault,
  type Fetch,
  faultOf,
  GPU_LANES,
  isGpuFailure,
  type Outcome,
} from './protocol.js';
import { type Spawn, spawnThread, type WorkerHandle } from './spawn.js';

export interface Work<Task, Result> {
  /** What every task needs. Each worker gets it once. */
  job: unknown;
  tasks: readonly Task[];
  /** Called in the order of the tasks, whichever worker finishes first, unless `isUnordered`. */
  onResult(result: Result, task: Task): void;
  /** Results are wanted as they come, so that one slow task holds up no other. */
  isUnordered?: boolean;
  mostWorkers?: number;
  signal?: AbortSignal;
}

interface Member<Adapter> {
  handle: WorkerHandle;
  adapter?: Adapter;
  taskCount: number;
  /** A GPU worker gets no task before its device has the job's model. So one that cannot start takes none with it. */
  isReady: boolean;
}

/** A worker that could not start on its GPU. */
export interface Refusal<Adapter> {
  adapter: Adapter;
  error: InputError;
}

/** Workers that outlive a job, so that a folder of scenes starts them once. After a failure they start afresh. */
export class Pool<Adapter extends AdapterRequest = AdapterRequest> {
  /** The workers take turns among them. Empty for the CPU. */
  readonly adapters: readonly Adapter[];
  /** The adapter of the last worker that failed. */
  lastFailed?: Adapter;
  private readonly spawn: Spawn;
  private readonly workerName: string;
  private size: number;
  private members: Member<Adapter>[] = [];
  /** Those that take part in the present job. */
  private crew: Member<Adapter>[] = [];
  private readonly stopping: Promise<void>[] = [];
  private startedCount = 0;
  private jobNumber = 0;
  private readonly refusals: Refusal<Adapter>[] = [];
  private team?: Team;
  private onReply: (member: Member<Adapter>, reply: Exclude<Outcome, Fault>) => void = () => {};
  private onDeath: (error: unknown) => void = () => {};

  constructor(spawn: Spawn, workerName: string, size: number, adapters: readonly Adapter[] = []) {
    this.spawn = spawn;
    this.workerName = workerName;
    this.size = size;
    this.adapters = adapters;
  }

  /** Resolves with the number of workers that took part. */
  async run<Task, Result>(work: Work<Task, Result>): Promise<number> {
    const { signal } = work;
    signal?.throwIfAborted();
    const workerCount = Math.min(this.size, work.tasks.length, work.mostWorkers ?? Infinity);
    if (this.spawn === spawnThread) this.team ??= newTeam(this.size);
    while (this.members.length < workerCount) this.addMember();
    const onAbort = (): void => this.onDeath(signal?.reason);
    signal?.addEventListener('abort', onAbort);
    try {
      await new Promise<void>((resolve, reject) => {
        this.onDeath = (error) => {
          this.onReply = () => {};
          reject(error);
        };
        // Some may still be waiting for their device.
        this.crew = this.members.toSorted((a, b) => Number(b.isReady) - Number(a.isReady)).slice(0, workerCount);
        this.dispatch(work, resolve);
      });
      signal?.throwIfAborted();
      return this.crew.length;
    } catch (error) {
      await this.close();
      throw error;
    } finally {
      signal?.removeEventListener('abort', onAbort);
    }
  }

  async close(): Promise<void> {
    this.team = undefined;
    this.startedCount = 0;
    await Promise.all([...this.stopping.splice(0), ...this.members.splice(0).map(({ handle }) => handle.stop())]);
  }

  /** Those of the last job. */
  adaptersAtWork(): Adapter[] {
    return this.adapters.filter((adapter) => this.crew.some((member) => member.adapter === adapter));
  }

  takeRefusals(): Refusal<Adapter>[] {
    return this.refusals.splice(0);
  }

  private addMember(): void {
    const adapter = this.adapters.at(this.startedCount++ % this.adapters.length);
    const handle = this.spawn(this.workerName, {
      onReply: (reply) => {
        if (!this.members.includes(member)) return;
        if (reply.kind === 'fetch') void this.fetchFor(member, reply);
        else if (reply.kind === 'fault') this.lose(member, errorOf(reply));
        else this.onReply(member, reply);
      },
      onDeath: (error) => this.lose(member, error),
    });
    const member: Member<Adapter> = { handle, adapter, taskCount: 0, isReady: false };
    this.members.push(member);
  }

  /** The job goes on only if the worker could not start on its GPU, and others are left. */
  private lose(member: Member<Adapter>, error: Error): void {
    if (!this.members.includes(member)) return;
    const { adapter, isReady, handle } = member;
    this.members = this.members.filter((other) => other !== member);
    this.crew = this.crew.filter((other) => other !== member);
    this.stopping.push(handle.stop());
    this.lastFailed = adapter;
    if (adapter && !isReady && isGpuFailure(error) && this.crew.length > 0) {
      this.size--;
      this.refusals.push({ adapter, error });
    } else {
      this.onDeath(error);
    }
  }

  private async fetchFor(member: Member<Adapter>, { ticket, name, span }: Fetch): Promise<void> {
    const outcome = await fetchLent(name, span).catch(faultOf);
    if (this.members.includes(member)) member.handle.send({ kind: 'fetched', ticket, outcome });
  }

  private dispatch<Task, Result>(work: Work<Task, Result>, onDone: () => void): void {
    const { job, tasks, signal } = work;
    // One task waits at each worker, so that it never idles. Results that are early wait here, and are bounded too.
    const tasksPerWorker = (this.adapters.length > 0 ? GPU_LANES : 1) + 1;
    const mostInFlight = 2 * tasksPerWorker * this.crew.length;
    const number = ++this.jobNumber;
    const early = new Map<number, [Result, Task]>();
    let sent = 0;
    let delivered = 0;

    const sendTasks = (): void => {
      const ready = this.crew.filter(({ isReady }) => isReady);
      for (; ready.length > 0 && sent < Math.min(tasks.length, delivered + mostInFlight); sent++) {
        const freest = ready.reduce((best, member) => (member.taskCount < best.taskCount ? member : best));
        if (freest.taskCount === tasksPerWorker) break;
        freest.taskCount++;
        freest.handle.send({ kind: 'task', index: sent, task: tasks[sent] });
      }
      if (delivered === tasks.length) onDone();
    };

    this.onReply = (member, reply) => {
      try {
        if (reply.kind === 'ready') {
          member.isReady = reply.number === number;
          return sendTasks();
        }
        member.taskCount--;
        if (reply.usage) stopwatch.merge(reply.usage);
        early.set(work.isUnordered ? delivered : reply.index, [reply.result as Result, tasks[reply.index]]);
        for (; early.has(delivered); early.delete(delivered++)) {
          signal?.throwIfAborted();
          work.onResult(...(early.get(delivered) as [Result, Task]));
        }
        sendTasks();
      } catch (error) {
        this.onDeath(error);
      }
    };

    for (const member of this.crew) {
      const { handle, adapter } = member;
      member.isReady = adapter === undefined;
      handle.send({ kind: 'job', number, job, adapter, isTimed: stopwatch.isOn, team: this.team });
    }
    sendTasks();
  }
}
