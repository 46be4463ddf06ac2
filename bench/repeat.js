// Solves one case many times in one process, as a notebook does, and prints the memory held after each batch.
import { loadCase, solve } from '../dist/index.js';

const study = await loadCase('tutorial');
const batches = [];
for (let count = 1; count <= 200; count++) {
  await solve(study, { tti: 1.1 + (count % 5) / 10 });
  if (count % 50 > 0) continue;
  globalThis.gc();
  const { heapUsed, rss } = process.memoryUsage();
  batches.push([count, ...[heapUsed, rss].map((bytes) => bytes / 2 ** 20)]);
}
process.stdout.write(JSON.stringify(batches), () => process.exit());
