import { visible } from '../../errors.js';
import type { Progress } from '../../result/types.js';
import { openSlot, type Slot } from './kernel.js';
import { formatNumber } from '../../view/text.js';

/** The notebook runner leaves outputs with this mark out of the file. */
const metadata = { evhostProgress: true };
const open = new Set<Slot>();

/** Progress has served its purpose once there is something to show. */
export function clearProgress(): void {
  for (const slot of open) slot({ data: { 'text/plain': '' }, metadata });
  open.clear();
}

/**
 * Makes an `onProgress` for `solve` or `sweep`. In a notebook it keeps one line of the cell up to date, until the next
 * `show`; elsewhere it writes lines to standard error.
 */
export function showProgress(): (progress: Progress) => void {
  const start = performance.now();
  let slot: Slot | undefined;
  let last = { stage: '', at: -Infinity };
  return ({ stage, message, vehicles }) => {
    if (!slot || !open.has(slot)) slot = openSlot();
    const at = performance.now();
    if (stage === last.stage && at - last.at < (slot ? 100 : 1000)) return;
    last = { stage, at };
    const count =
      vehicles === undefined || message.includes('EVs') ? '' : ` (${formatNumber(Math.floor(vehicles))} EVs)`;
    const line = `${((at - start) / 1000).toFixed(1)} s  ${stage}: ${message}${count}`;
    if (!slot) return console.error(visible(line));
    open.add(slot);
    slot({ data: { 'text/plain': line }, metadata });
  };
}
