import type { RunOptions } from '../../solve/run.js';
import { Thread, type Request } from '../../thread.js';
import { perform } from './tasks.js';

/** Does up to `size` tasks at once, in the order asked. A pool with no threads does them on the caller's. */
export class Pool {
  private readonly threads: Set<Thread> = new Set();
  private readonly idle: Thread[] = [];
  private readonly waiting: (() => void)[] = [];
  private busy: number = 0;

  constructor(
    private readonly size: number,
    private readonly signal: AbortSignal,
  ) {
    signal.addEventListener('abort', () => this.threads.forEach((thread) => thread.end(signal.reason)));
  }

  async run<Answer>(request: Request, onStart?: () => void, onProgress?: RunOptions['onProgress']): Promise<Answer> {
    if (this.busy++ >= Math.max(1, this.size)) await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      this.signal.throwIfAborted();
      onStart?.();
      this.signal.throwIfAborted();
      if (this.size > 0) return await this.onThread(request, onProgress);
      return await perform(request, { onProgress, signal: this.signal });
    } finally {
      this.busy--;
      this.waiting.shift()?.();
    }
  }

  private async onThread<Answer>(request: Request, onProgress: RunOptions['onProgress']): Promise<Answer> {
    const thread = this.idle.pop() ?? new Thread();
    this.threads.add(thread);
    try {
      const answer: Answer = await thread.ask(request, onProgress);
      this.idle.push(thread);
      return answer;
    } catch (error) {
      // Whatever went wrong must not reach the next task.
      thread.end();
      this.threads.delete(thread);
      throw error;
    }
  }
}
