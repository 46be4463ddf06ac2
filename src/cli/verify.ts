import { perCycle } from '../case/cycle.js';
import { verifyResult } from '../io/results/verify.js';
import { print } from './print.js';
import { grouped } from './terminal.js';

const VIOLATIONS_SHOWN = 12;

/** `evhost verify` */
export async function run(path: string, flags: { readonly json?: boolean }): Promise<void> {
  const verification = await verifyResult(path);
  const { verified, violations, evs = verification.capacity } = verification;
  if (!verified) process.exitCode = 3;
  if (flags.json) return print(JSON.stringify(verification));
  if (verified) {
    print(`Verified: the plan for ${grouped(evs)} EVs ${perCycle(verification)} keeps every limit in an exact replay,`);
    return print('and the stated costs, indices and flows are those of the replay.');
  }
  print(`NOT verified: the result that states ${grouped(evs)} EVs ${perCycle(verification)} fails its replay.`);
  for (const { message } of violations.slice(0, VIOLATIONS_SHOWN)) print(`  ${message}`);
  if (violations.length > VIOLATIONS_SHOWN) print(`  --json lists ${violations.length - VIOLATIONS_SHOWN} more.`);
}
