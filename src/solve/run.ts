import { SolverError } from '../errors.js';
import { host } from '../host.js';
import { cellSignal } from '../interrupt.js';
import { SolverMemoryError } from '../lp/runtime.js';
import type { LimitValue } from '../model/limits.js';
import type { Gaps, NestedIteration, Plan, Progress, Replay, Result } from '../result/types.js';
import type { Bounds, Multipliers } from './bound/certificate.js';
import { ENDING } from './tuning.js';

export interface RunOptions {
  readonly onProgress?: (progress: Progress) => void;
  /** Rejects the work with the signal's reason. */
  readonly signal?: AbortSignal;
  /** The search stops so that the best plan so far is completed, verified and returned about then. */
  readonly timeLimitSeconds?: number;
}

/** What a method has found. */
export interface Outcome {
  readonly plan: Plan;
  readonly replayed: Replay;
  /** The N that the search came to, before it was made a plan. */
  readonly sought: number;
  /** The dual values, by limit and period. */
  readonly limits: readonly LimitValue[];
  readonly status: Result['status'];
  /** For an upper bound, if the method has found some anyway. */
  readonly multipliers?: Multipliers;
  /** Likewise, for a bound on the user's objective. */
  readonly objectiveMultipliers?: Multipliers;
  /** What has been proven already, by branching on integer variables. */
  readonly proven?: Bounds;
  readonly gaps?: Gaps;
  readonly history?: readonly NestedIteration[];
}

/** After this long without news, the last report is repeated. */
const QUIET_MS = 2000;
const TURN_MS = 50;

/** The clock, the progress reports and the cancellation of one solve. */
export class Run {
  private readonly options: RunOptions;
  private readonly startMs: number = performance.now();
  private readonly stageSeconds: Record<string, number> = {};
  private lastReport: Omit<Progress, 'stage'> & { ms: number } = { message: 'starting', ms: this.startMs };
  private lastTurnMs: number = this.startMs;
  private isLimited: boolean = true;
  private stage: string = 'set-up';
  private stageStartMs: number = this.startMs;

  constructor(options: RunOptions = {}) {
    this.options = options;
  }

  get secondsLeft(): number {
    const setUps = ENDING.setUpsAfter[this.stage] ?? ENDING.setUps;
    const reserve = Math.max(0, setUps * (this.stageSeconds['set-up'] ?? 0) - ENDING.graceSeconds);
    const limit = (this.isLimited && this.options.timeLimitSeconds) || Infinity;
    return limit - Math.min(reserve, ENDING.mostOfLimit * limit) - (performance.now() - this.startMs) / 1000;
  }

  get seconds(): Record<string, number> {
    this.begin(this.stage);
    return { ...this.stageSeconds, total: (this.stageStartMs - this.startMs) / 1000 };
  }

  begin(stage: string): void {
    const now = performance.now();
    this.stageSeconds[this.stage] = (this.stageSeconds[this.stage] ?? 0) + (now - this.stageStartMs) / 1000;
    [this.stage, this.stageStartMs] = [stage, now];
  }

  report(message: string, vehicles?: number): void {
    this.lastReport = { message, vehicles, ms: performance.now() };
    this.options.onProgress?.({ stage: this.stage, message, vehicles });
  }

  /** For work without which there would be no plan worth the name. */
  withoutLimit<T>(work: () => Promise<T>): Promise<T> {
    this.isLimited = false;
    return work().finally(() => (this.isLimited = true));
  }

  /** Says that the work goes on, if nothing has been said for a while. */
  pulse(): void {
    const { message, vehicles, ms } = this.lastReport;
    if (performance.now() - ms > QUIET_MS)
      this.report(message.replace(/( \(still working\))?$/, ' (still working)'), vehicles);
  }

  /** In a loop that cannot yield. */
  hasTime(): boolean {
    this.pulse();
    return this.secondsLeft > 0;
  }

  /** For a long run of the solver: it stops at the time limit, and says meanwhile that the work goes on. */
  get patience(): { seconds: number; meanwhile: () => void } {
    return { seconds: this.secondsLeft, meanwhile: () => this.pulse() };
  }

  /** Lets timers and signals through, and throws if the work has been cancelled. */
  async yieldToEventLoop(): Promise<void> {
    this.pulse();
    await host.nextTurn();
    this.lastTurnMs = performance.now();
    this.options.signal?.throwIfAborted();
    cellSignal()?.throwIfAborted();
  }

  /** The same in a loop of small steps. Gives whether there is time left. */
  async goesOn(): Promise<boolean> {
    if (performance.now() - this.lastTurnMs > TURN_MS) await this.yieldToEventLoop();
    return this.secondsLeft > 0;
  }
}

/** Nothing if the work stalls. A search goes on from what it has, so a valid case always gets a verified plan. */
export async function unlessStalled<T>(work: () => Promise<T>, run: Run): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof SolverError) || error instanceof SolverMemoryError) throw error;
    run.report(`stalled: ${error.message}`);
    return undefined;
  }
}
