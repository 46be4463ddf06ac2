// What each of a browser's workers runs.
import { serve } from '../studies/runner/tasks.js';
import './host.js';

self.onmessage = ({ data }) => serve(data, (reply) => self.postMessage(reply));
