import { InfeasibleError, InputError, SolverError, type BrokenLimit, type Problem } from './errors.js';
import { host, type HostWorker } from './host.js';

/** The thread died, so nothing is known of its task. */
export class ThreadError extends SolverError {}

/** Cloning keeps the class of a built-in error, but not that of ours. So ours travel as their contents. */
type Failure =
  | { readonly problems: readonly Problem[] }
  | { readonly message: string; readonly limit?: BrokenLimit }
  | { readonly thrown: unknown };

export interface Request {
  readonly task: string;
  readonly question: unknown;
}

export type Reply = { readonly progress: unknown } | { readonly answer: unknown } | { readonly failure: Failure };

export function failureOf(error: unknown): Failure {
  if (error instanceof InputError) return { problems: error.problems };
  if (error instanceof InfeasibleError) return { message: error.message, limit: error.limit };
  return error instanceof SolverError ? { message: error.message } : { thrown: error };
}

function errorOf(failure: Failure): unknown {
  if ('thrown' in failure) return failure.thrown;
  if ('problems' in failure) return new InputError(failure.problems);
  return failure.limit ? new InfeasibleError(failure.message, failure.limit) : new SolverError(failure.message);
}

/** One of the host's workers. It does one task at a time. */
export class Thread {
  private onReply?: (reply: Reply) => void;
  private death?: { readonly thrown: unknown };
  private readonly worker: HostWorker = host.startWorker(
    (reply) => this.onReply?.(reply as Reply),
    (cause) => this.end(new ThreadError(`The solver's thread ${cause}`)),
  );

  /** Throws what the task threw, or a `ThreadError`. */
  ask<Answer, Progress>(request: Request, onProgress?: (progress: Progress) => void): Promise<Answer> {
    return new Promise((resolve, reject) => {
      if (this.death) return reject(this.death.thrown);
      this.onReply = (reply) => {
        if ('answer' in reply) return resolve(reply.answer as Answer);
        if ('failure' in reply) return reject(errorOf(reply.failure));
        try {
          onProgress?.(reply.progress as Progress);
        } catch (error) {
          this.end(error);
        }
      };
      this.worker.post(request);
    });
  }

  /** Stops the thread at once. A task that is under way throws `reason`. */
  end(reason: unknown = new ThreadError("The solver's thread was ended.")): void {
    if (this.death) return;
    this.death = { thrown: reason };
    this.onReply?.({ failure: this.death });
    this.onReply = undefined;
    this.worker.end();
  }
}
