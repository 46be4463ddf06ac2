// What each of Node's worker threads runs.
import { parentPort } from 'node:worker_threads';
import { serve } from '../studies/runner/tasks.js';
import './host.js';

parentPort!.on('message', (request) => serve(request, (reply) => parentPort!.postMessage(reply)));
