import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, it } from 'vitest';

/** A path in the folder of public and reference cases that lies beside the checkout. */
export const shared = (path = '') => fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));

/** Tests that need something from outside the project: skipped by name without it, and failed in CI. */
export function describeNeeding(what: string, available: boolean, name: string, tests: () => void) {
  if (available) describe(name, tests);
  else if (process.env.CI)
    it(name, () => {
      throw new Error(`needs ${what}`);
    });
  else it.skip(`${name} (needs ${what})`);
}

export const describeShared = (name: string, tests: () => void) =>
  describeNeeding('../shared', existsSync(shared('public')), name, tests);
