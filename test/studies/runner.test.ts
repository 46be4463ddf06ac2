import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { host, type StoreLayout } from '../../src/host.js';
import { InfeasibleError, InputError, reinforce, sweep, type SolveOptions } from '../../src/index.js';
import { readFit } from '../../src/io/paper.js';
import { reproduceOn } from '../../src/studies/reproduce/reproduce.js';
import type { StudyOptions } from '../../src/studies/runner/options.js';
import { runStudy, type Job, type Runner } from '../../src/studies/runner/runner.js';
import { linkedVillage, scratch } from './support.js';

const study = linkedVillage();
const layout: StoreLayout = { kind: 'sweep', identity: '', parts: ['solves'], summaryFiles: [] };
const running = <Found>(run: (runner: Runner) => Promise<Found>, options: StudyOptions = {}) =>
  runStudy({ layout, run, summary: async () => [] }, options);
const job = (options: SolveOptions, subject = study): Job<'solve'> => ({
  task: 'solve',
  question: { study: subject, options },
  name: 'a solve',
});

describe('the runner', () => {
  it("throws a worker's errors as they were thrown, and goes on", async () => {
    const busy = linkedVillage({ background: [{ origin: 'home', destination: 'shop', vehiclesPerHour: 140 }] });
    const jobs = [job({ tti: 0.5 }), job({ tti: 1.05 }, busy), job({})];
    const [invalid, infeasible, result] = await running(
      (runner) => Promise.all(jobs.map((each) => runner.answer(each).catch((error) => error))),
      { workers: 1 },
    );
    expect(invalid).toBeInstanceOf(InputError);
    expect(invalid.problems[0].column).toContain('ttiMax');
    expect(infeasible).toBeInstanceOf(InfeasibleError);
    expect(infeasible.limit).toMatchObject({ kind: 'road', element: 'home-shop' });
    expect(result.capacity).toBe(3600);
  });

  it('does a job that holds a function on this thread, and refuses by name to save it', async () => {
    const capped = job({ constraints: (model) => model.constrain('cap', [model.vehicles], { max: 1000 }) });
    expect((await running((runner) => runner.answer(capped), { workers: 2 })).capacity).toBe(1000);
    await expect(running((runner) => runner.answer(capped), { out: scratch() })).rejects.toThrow(
      /^options\.constraints is a function/,
    );
  });

  it('skips an item that is no longer needed, and does not wait for one that has begun', async () => {
    const begun: string[] = [];
    const work = (item: string) => (
      begun.push(item),
      item === 'endless' ? new Promise<void>(() => {}) : Promise.resolve()
    );
    const isNeeded = (item: string) => item === 'last' || !begun.includes('settling');
    await running((runner) => runner.forEach(['endless', 'settling', 'settled', 'last'], work, isNeeded), {
      workers: 2,
    });
    expect(begun).toEqual(['endless', 'settling', 'last']);
  });

  it('ends its workers when the study throws', async () => {
    const end = vi.fn();
    const startWorker = vi.spyOn(host, 'startWorker').mockReturnValue({ post() {}, end });
    const failing = async (runner: Runner) => {
      await Promise.race([runner.compute(job({})), runner.compute(job({})), Promise.reject(new Error('enough'))]);
    };
    await expect(running(failing, { workers: 2 }).finally(() => startWorker.mockRestore())).rejects.toThrow('enough');
    expect(end).toHaveBeenCalledTimes(2);
  });
});

it('a sweep gives its points every option of solve', async () => {
  const posted: unknown[] = [];
  const start = host.startWorker;
  const startWorker = vi.spyOn(host, 'startWorker').mockImplementation((...listeners) => {
    const worker = start(...listeners);
    return { ...worker, post: (message) => (posted.push(message), worker.post(message)) };
  });
  const options = { leastCost: false, timeLimitSeconds: 50, pricing: false } as const;
  await sweep(study, { vary: { tti: [1.15] }, workers: 1, ...options }).finally(() => startWorker.mockRestore());
  expect(posted).toMatchObject([
    { question: { options: { ...options, tti: 1.15 } } },
    { question: { options, thresholds: true } },
  ]);
});

it('reinforce finds the same on workers, and resumes with only the solves that are missing', async () => {
  const [out, subject] = [scratch(), linkedVillage({ roads: { ttiMax: 1.5, fuelPerEv: 0 } })];
  const counted = async (options: object) => {
    let solves = 0;
    const found = await reinforce(subject, {
      ...options,
      onProgress: ({ stage }) => stage === 'reinforce' && solves++,
    });
    return { found, solves };
  };
  const plain = await counted({});
  expect(plain.solves).toBeGreaterThan(2);
  expect(await counted({ out, workers: 2 })).toEqual(plain);
  expect(await counted({ out })).toEqual({ found: plain.found, solves: 0 });
  const files = readdirSync(join(out, 'solves')).map((name) => join(out, 'solves', name));
  rmSync(files.find((file) => readFileSync(file, 'utf8').includes('"settings":"lifting'))!);
  expect(await counted({ out })).toEqual({ found: plain.found, solves: 1 });
  expect(JSON.parse(readFileSync(join(out, 'reinforcement.json'), 'utf8'))).toMatchObject(plain.found);
  await expect(reinforce(subject, { shard: { index: 1, count: 2 } } as object)).rejects.toThrow('no option "shard"');
});

it('reproduce merges its shards to the figures of one run, without solving again', async () => {
  const [cases, fit, out] = [{ 'paper-24': study, 'paper-56': study }, await readFit(), scratch()];
  const reproduce = (options: StudyOptions) => reproduceOn(cases, fit, { nested: false, workers: 1, ...options });
  await expect(reproduce({ shard: { index: 1, count: 2 } })).rejects.toThrow(/needs a folder/);
  for (const index of [1, 2]) expect((await reproduce({ out, shard: { index, count: 2 } })).figures).toEqual([]);
  expect(existsSync(join(out, 'reproduction.json'))).toBe(false);
  const messages: string[] = [];
  const merged = await reproduce({ out, onProgress: ({ message }) => messages.push(message) });
  expect(messages).toEqual(Array(8).fill(expect.stringContaining('read from')));
  expect(merged).toEqual(await reproduce({ workers: 2 }));
  expect(readFileSync(join(out, 'reproduction.csv'), 'utf8')).toContain(
    'paper-24: hosting capacity,EVs a day,7095,3600,',
  );
});
