import { sensitivity } from '../studies/sensitivity/sensitivity.js';
import type { Sensitivity } from '../view/sensitivity/types.js';
import { factorTable, sensitivityOverview } from '../view/sensitivity/words.js';
import { compileLess } from './compiler.js';
import { settingsFrom } from './flags.js';
import { capacityOptionsFrom, indentedTable, tellStudy, type CapacityFlags } from './study.js';
import { loadWithWarnings } from './terminal.js';

/** `evhost sensitivity` */
export async function run(casePath: string, flags: CapacityFlags & { readonly step?: number }): Promise<void> {
  const options = { ...capacityOptionsFrom(flags), step: flags.step };
  compileLess();
  const study = await loadWithWarnings(casePath, settingsFrom(flags));
  await tellStudy(
    'sensitivity',
    flags,
    (onProgress) => sensitivity(study, { ...options, onProgress }),
    (found: Sensitivity) => ({
      overview: sensitivityOverview(found),
      body: [indentedTable('Each move', factorTable(found))],
      hasFailed:
        found.factors.length > 0 &&
        found.factors.every(({ low, high }) => [low, high].some(({ status }) => status === 'failed')),
    }),
  );
}
