// Importing this file makes a browser the core's host, in a page or in a Web Worker.
import { setHost } from '../host.js';

setHost({
  // Browsers slow timers down, to as little as one a second in a hidden tab. They do not slow messages.
  nextTurn: () =>
    new Promise((resolve) => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => resolve(port1.close());
      port2.postMessage(null);
    }),
  cores: () => navigator.hardwareConcurrency,
  startWorker(onMessage, onDeath) {
    // Bundlers look for exactly this form, and then bundle the worker too.
    const worker = new Worker(new URL('./evhost-worker.js', import.meta.url), { type: 'module' });
    worker.onmessage = ({ data }) => onMessage(data);
    worker.onerror = (event) => {
      event.preventDefault();
      onDeath(event.message ? `stopped: ${event.message}` : 'could not start. Is evhost-worker.js beside the bundle?');
    };
    return { post: (message) => worker.postMessage(message), end: () => worker.terminate() };
  },
});
