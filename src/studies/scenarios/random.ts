import type { Distribution } from '../../view/scenarios/types.js';

/** Spreads every bit of a number over all 32 (MurmurHash3's last step). */
function mixed(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/**
 * Numbers between 0 and 1 that depend only on the key. Each value of each draw has a key of its own, so it stays the same
 * with more draws, with other uncertain values, and on any thread.
 */
export function randomStream(...key: readonly (string | number)[]): () => number {
  let state = [...JSON.stringify(key)].reduce((hash, letter) => mixed(hash ^ letter.codePointAt(0)!), 1);
  return () => (mixed((state = (state + 0x9e3779b9) >>> 0)) + 0.5) / 2 ** 32;
}

export const meanOf = (of: Distribution): number =>
  'normal' in of ? of.normal[0] : (of.uniform[0] + of.uniform[1]) / 2;

export function sample(of: Distribution, random: () => number): number {
  if ('uniform' in of) return of.uniform[0] + (of.uniform[1] - of.uniform[0]) * random();
  return of.normal[0] + of.normal[1] * Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
}
