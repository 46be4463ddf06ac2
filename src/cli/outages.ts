import { defineCase } from '../case/define.js';
import { quote } from '../case/spelling.js';
import type { Case } from '../case/types.js';
import { InputError } from '../errors.js';
import { damageOf } from '../studies/outages/events.js';
import { eventsIn, outages } from '../studies/outages/outages.js';
import { restored } from '../studies/outages/restore.js';
import type { OutageStudy } from '../view/outages/types.js';
import { capacityTable, cutOffTable, nameOf, outageOverview } from '../view/outages/words.js';
import { settingsFrom } from './flags.js';
import {
  capacityOptionsFrom,
  indentedTable,
  tellStudy,
  writeCaseOf,
  type CapacityFlags,
  type Telling,
} from './study.js';
import { loadWithWarnings } from './terminal.js';

const ROWS_SHOWN = 10;

/** `evhost outages` */
export async function run(casePath: string, flags: CapacityFlags & { readonly of?: readonly string[] }): Promise<void> {
  const of = flags.of?.flatMap((list) =>
    list
      .toLowerCase()
      .split(/[\s,;]+/)
      .filter(Boolean),
  ) as OutageStudy['of'];
  const options = { ...capacityOptionsFrom(flags), of };
  const study = await loadWithWarnings(casePath, settingsFrom(flags));
  if (flags.caseOf !== undefined) return writeCaseOf('outage', study, flags, outageNamed);
  await tellStudy('outages', flags, (onProgress) => outages(study, { ...options, onProgress }), tellingOf);
}

function tellingOf(found: OutageStudy): Telling {
  const { withoutCapacity: none, outages: all } = found;
  return {
    overview: outageOverview(found),
    body: [
      ...(none < all.length
        ? [indentedTable('The worst outages', capacityTable(found, ROWS_SHOWN), all.length - none)]
        : []),
      ...(none > 0 ? [indentedTable('Outages that have no capacity', cutOffTable(found, ROWS_SHOWN), none)] : []),
    ],
    hasFailed: none === all.length && all.some(({ status }) => status === 'failed'),
  };
}

/** Such as "line 1-2, tie 2-4". The restoration may be left out if there is only one way. */
function outageNamed(study: Case, asked: string): { name: string; case: Case } {
  const isNamed = (name: string): boolean => `${asked.toLowerCase()},`.startsWith(`${name.toLowerCase()},`);
  const event = eventsIn(study, /^road/i.test(asked) ? ['roads'] : ['lines', 'substations', 'sops']).find((each) =>
    isNamed(nameOf(each)),
  );
  if (!event)
    throw new InputError(`There is no outage ${quote(asked)}. Name it as the study does, as in "line 1-2, tie 2-4".`);
  const { ways } = damageOf(study, event);
  if (ways.length === 0) throw new InputError(`The outage of ${nameOf(event)} cannot be restored, so it has no case.`);
  const names = ways.map((way) => [event, ...(way ? [way] : [])].map(nameOf).join(', '));
  const isBare = ways.length === 1 && asked.length === nameOf(event).length;
  const chosen = isBare ? 0 : names.findIndex((name) => name.toLowerCase() === asked.toLowerCase());
  if (chosen < 0)
    throw new InputError(`Give the outage with one of its restorations: ${names.map(quote).join(' or ')}.`);
  return { name: `the outage of ${names[chosen]}`, case: defineCase(restored(study, event, ways[chosen])) };
}
