import { verifyResult } from '../studies/saved/verify.js';
import { grouped } from './terminal.js';

const VIOLATIONS_SHOWN = 12;

/** `evhost verify` */
export async function run(path: string, flags: { readonly json?: boolean }): Promise<void> {
  const verification = await verifyResult(path);
  const { verified, capacity, violations } = verification;
  if (!verified) process.exitCode = 3;
  if (flags.json) return console.log(JSON.stringify(verification));
  if (verified) {
    console.log(`Verified: the plan for ${grouped(capacity)} EVs a day keeps every limit in an exact replay,`);
    return console.log('and the stated costs, indices and flows are those of the replay.');
  }
  console.log(`NOT verified: the result that states ${grouped(capacity)} EVs a day fails its replay.`);
  for (const { message } of violations.slice(0, VIOLATIONS_SHOWN)) console.log(`  ${message}`);
  if (violations.length > VIOLATIONS_SHOWN) console.log(`  --json lists ${violations.length - VIOLATIONS_SHOWN} more.`);
}
