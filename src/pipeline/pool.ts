import { stopwatch } from '../base/stopwatch.js';
import { newTeam, type Team } from '../formats/jp2/team.js';
import { fetchLent } from '../formats/lent-rasters.js';
import { type AdapterRequest, errorOf, type Fetch, faultOf, GPU_LANES, type Outcome } from './protocol.js';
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

interface Member {
  handle: WorkerHandle;
  taskCount: number;
}

/** Workers that outlive a job, so that a folder of scenes starts them once. After a failure they start afresh. */
export class Pool {
  private readonly spawn: Spawn;
  private readonly workerName: string;
  private readonly size: number;
  private readonly adapter?: AdapterRequest;
  private members: Member[] = [];
  private team?: Team;
  private onReply: (member: Member, reply: Outcome) => void = () => {};
  private onDeath: (error: unknown) => void = () => {};

  constructor(spawn: Spawn, workerName: string, size: number, adapter?: AdapterRequest) {
    this.spawn = spawn;
    this.workerName = workerName;
    this.size = size;
    this.adapter = adapter;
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
        this.dispatch(work, this.members.slice(0, workerCount), resolve);
      });
      signal?.throwIfAborted();
      return workerCount;
    } catch (error) {
      await this.close();
      throw error;
    } finally {
      signal?.removeEventListener('abort', onAbort);
    }
  }

  async close(): Promise<void> {
    this.team = undefined;
    await Promise.all(this.members.splice(0).map(({ handle }) => handle.stop()));
  }

  private addMember(): void {
    const handle = this.spawn(this.workerName, {
      onReply: (reply) => {
        if (!this.members.includes(member)) return;
        if (reply.kind === 'fetch') void this.fetchFor(member, reply);
        else this.onReply(member, reply);
      },
      onDeath: (error) => {
        if (!this.members.includes(member)) return;
        this.members = this.members.filter((other) => other !== member);
        this.onDeath(error);
      },
    });
    const member: Member = { handle, taskCount: 0 };
    this.members.push(member);
  }

  private async fetchFor(member: Member, { ticket, name, span }: Fetch): Promise<void> {
    const outcome = await fetchLent(name, span).catch(faultOf);
    if (this.members.includes(member)) member.handle.send({ kind: 'fetched', ticket, outcome });
  }

  private dispatch<Task, Result>(work: Work<Task, Result>, members: Member[], onDone: () => void): void {
    const { job, tasks, signal } = work;
    // One task waits at each worker, so that it never idles. Results that are early wait here, and are bounded too.
    const tasksPerWorker = (this.adapter ? GPU_LANES : 1) + 1;
    const mostInFlight = 2 * tasksPerWorker * members.length;
    const early = new Map<number, [Result, Task]>();
    let sent = 0;
    let delivered = 0;

    const sendTasks = (): void => {
      for (; sent < Math.min(tasks.length, delivered + mostInFlight); sent++) {
        const freest = members.reduce((best, member) => (member.taskCount < best.taskCount ? member : best));
        if (freest.taskCount === tasksPerWorker) break;
        freest.taskCount++;
        freest.handle.send({ kind: 'task', index: sent, task: tasks[sent] });
      }
      if (delivered === tasks.length) onDone();
    };

    this.onReply = (member, reply) => {
      try {
        if (reply.kind === 'fault') throw errorOf(reply);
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

    for (const { handle } of members)
      handle.send({ kind: 'job', job, adapter: this.adapter, isTimed: stopwatch.isOn, team: this.team });
    sendTasks();
  }
}
