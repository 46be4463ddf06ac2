import { basename, dirname } from 'node:path';
import type { Result } from '../../result/types.js';
import { verifyResult as verifyInMemory, type Verification } from '../../studies/saved/verify.js';
import { OutputFolder } from '../output-folder.js';
import { loadResult } from './load.js';

/**
 * Replays a result, or the one saved at a path, without the optimiser. It is verified if its plan keeps every limit
 * and its capacity, costs, indices and physics are those of the replay.
 * @throws InputError if it cannot be read as a result, or its save is unfinished.
 */
export async function verifyResult(resultOrPath: Result | string): Promise<Verification> {
  if (typeof resultOrPath !== 'string') return verifyInMemory(resultOrPath);
  await OutputFolder.checkFinished(basename(resultOrPath) === 'result.json' ? dirname(resultOrPath) : resultOrPath);
  return verifyInMemory(await loadResult(resultOrPath));
}
