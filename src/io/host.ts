// Importing this file makes Node the core's host.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { getHeapStatistics } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { setHost } from '../host.js';

/** By way of the package's root, because a thread needs the built file even when this one runs from source. */
const WORKER = new URL('../../dist/io/worker.js', import.meta.url);
const OUT_OF_MEMORY = 'ran out of memory. Allow more with NODE_OPTIONS=--max-old-space-size=MB, or use a smaller case.';

setHost({
  nextTurn: () => setImmediate(),
  heapBytes: () => getHeapStatistics().heap_size_limit,
  cores: availableParallelism,
  startWorker(onMessage, onDeath) {
    // Flags such as --input-type, which the parent may have, are refused in a thread.
    const worker = new Worker(WORKER, { execArgv: [] });
    worker.on('message', onMessage);
    worker.on('exit', (code) => onDeath(`ended with status ${code}.`));
    worker.on('error', (error?: NodeJS.ErrnoException) =>
      onDeath(error?.code === 'ERR_WORKER_OUT_OF_MEMORY' ? OUT_OF_MEMORY : `stopped: ${error}`),
    );
    return { post: (message) => worker.postMessage(message), end: () => void worker.terminate() };
  },
  openStore: async (folder, layout) => (await import('./store.js')).openStore(folder, layout),
  plotlySource: () => readFileSync(createRequire(import.meta.url).resolve('plotly.js-cartesian-dist-min'), 'utf8'),
});
