import { onTestFinished } from 'vitest';
import { host, setHost } from '../../src/host.js';
import { serve } from '../../src/studies/runner/tasks.js';
import type { Request } from '../../src/thread.js';

/** For this test, workers are quick stand-ins on its own thread. One dies of each request for which `kills` holds. */
export function localWorkers(kills: (request: Request) => boolean = () => false) {
  const [{ startWorker }, requests] = [host, [] as Request[]];
  onTestFinished(() => setHost({ startWorker }));
  setHost({
    startWorker: (onMessage, onDeath) => ({
      post(message) {
        const request = structuredClone(message) as Request;
        requests.push(request);
        if (kills(request)) onDeath('ran out of memory.');
        else serve(request, onMessage);
      },
      end: () => undefined,
    }),
  });
  return requests;
}
