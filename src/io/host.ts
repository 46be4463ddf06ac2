// Importing this file makes Node the core's host.
import { setImmediate } from 'node:timers/promises';
import { getHeapStatistics } from 'node:v8';
import { setHost } from '../host.js';

setHost({
  nextTurn: () => setImmediate(),
  heapBytes: () => getHeapStatistics().heap_size_limit,
});
