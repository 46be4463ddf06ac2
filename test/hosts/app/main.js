/* global window, Worker */
import Plotly from 'plotly.js-cartesian-dist-min';

window.run = (input) =>
  new Promise((resolve, reject) => {
    const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
    worker.onerror = ({ message }) => reject(new Error(message));
    worker.onmessage = async ({ data: found }) => {
      if (found.error) return reject(found.error);
      for (const [id, { data, layout }] of Object.entries(found.figures)) await Plotly.newPlot(id, data, layout);
      resolve(found);
    };
    worker.postMessage(input);
  });
