import { quote, suggestion } from '../case/spelling.js';
import { InputError } from '../errors.js';
import { withOneStation } from '../studies/map/cases.js';
import { hostingMap } from '../studies/map/map.js';
import type { HostingMap } from '../view/hosting-map/types.js';
import { busTable, hostingMapOverview } from '../view/hosting-map/words.js';
import { settingsFrom } from './flags.js';
import { capacityOptionsFrom, indentedTable, tellStudy, writeCaseOf, type CapacityFlags } from './study.js';
import { loadWithWarnings } from './terminal.js';

const ROWS_SHOWN = 10;

/** `evhost map` */
export async function run(casePath: string, flags: CapacityFlags & { readonly evs?: boolean }): Promise<void> {
  const options = { ...capacityOptionsFrom(flags), evs: flags.evs };
  const study = await loadWithWarnings(casePath, settingsFrom(flags));
  if (flags.caseOf !== undefined)
    return writeCaseOf('case', study, flags, (varied, bus) => {
      const ids = varied.buses.map(({ id }) => id);
      if (!ids.includes(bus)) throw new InputError(`The case has no bus ${quote(bus)}${suggestion(bus, ids)}`);
      return { name: `all EVs at bus ${bus}`, case: withOneStation(varied, bus) };
    });
  await tellStudy(
    'map',
    flags,
    (onProgress) => hostingMap(study, { ...options, onProgress }),
    (found: HostingMap) => ({
      overview: hostingMapOverview(found),
      body: [indentedTable('The tightest buses', busTable(found, ROWS_SHOWN), found.buses.length)],
      hasFailed: false,
    }),
  );
}
