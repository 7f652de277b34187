// Where a job's time goes, for "landsift bench". Each thread has its own totals, and workers send theirs home.
export const STAGES = ['read', 'decode', 'upload', 'compute', 'readback', 'write'] as const;

export type Stage = (typeof STAGES)[number];

export interface Usage {
  milliseconds: Partial<Record<Stage, number>>;
  /** Resident, by process id. Sampled, since on Linux a child's own record starts at its parent's size. */
  peakBytes: Record<number, number>;
}

class Stopwatch {
  isOn = false;
  private usage: Usage = { milliseconds: {}, peakBytes: {} };

  /** Returns the time now, which can start the next stage. */
  add(stage: Stage, startTime: number): number {
    const now = performance.now();
    if (this.isOn) this.usage.milliseconds[stage] = (this.usage.milliseconds[stage] ?? 0) + now - startTime;
    return now;
  }

  merge({ milliseconds, peakBytes }: Usage): void {
    const totals = this.usage.milliseconds;
    for (const stage of STAGES) totals[stage] = (totals[stage] ?? 0) + (milliseconds[stage] ?? 0);
    for (const [id, bytes] of Object.entries(peakBytes)) this.notePeak(Number(id), bytes);
  }

  /** The usage since it was last taken. */
  take(): Usage {
    const { usage } = this;
    this.notePeak(process.pid, process.memoryUsage.rss());
    this.usage = { milliseconds: {}, peakBytes: {} };
    return usage;
  }

  private notePeak(id: number, bytes: number): void {
    const { peakBytes } = this.usage;
    peakBytes[id] = Math.max(peakBytes[id] ?? 0, bytes);
  }
}

export const stopwatch = new Stopwatch();
