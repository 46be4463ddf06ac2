import { quote } from '../case/spelling.js';
import type { Case } from '../case/types.js';
import { InputError } from '../errors.js';
import { scenarioCases, type ScenarioSource } from '../studies/scenarios/make.js';
import { scenarios } from '../studies/scenarios/scenarios.js';
import { limitShares } from '../view/scenarios/rows.js';
import type { ScenarioStudy } from '../view/scenarios/types.js';
import { nounOf, scenarioOverview, worstRows } from '../view/scenarios/words.js';
import { tabulate } from '../view/tables/rows.js';
import { settingsFrom } from './flags.js';
import { scenarioSourceFrom, type ScenarioFlags } from './scenario-source.js';
import {
  capacityOptionsFrom,
  indentedTable,
  tellStudy,
  writeCaseOf,
  type CapacityFlags,
  type Telling,
} from './study.js';
import { loadWithWarnings } from './terminal.js';

type Flags = CapacityFlags & ScenarioFlags;

const ROWS_SHOWN = 5;

/** `evhost scenarios` */
export async function run(casePath: string, flags: Flags): Promise<void> {
  const options = { ...capacityOptionsFrom(flags), confidence: flags.confidence };
  const study = await loadWithWarnings(casePath, settingsFrom(flags));
  const source = await scenarioSourceFrom(flags, study);
  if (flags.caseOf !== undefined)
    return writeCaseOf('scenario', study, flags, (varied, asked) => scenarioNamed(varied, source, asked));
  await tellStudy(
    'scenarios',
    flags,
    (onProgress) => scenarios(study, { ...options, ...source, onProgress }),
    tellingOf,
  );
}

function tellingOf(found: ScenarioStudy): Telling {
  const [noun, limits] = [nounOf(found), limitShares(found.scenarios)];
  const often = tabulate(limits.slice(0, ROWS_SHOWN), {
    Limit: 'limit',
    [`% of the ${noun}s`]: ({ share }) => Number((100 * share).toFixed(1)),
  });
  const isShard = found.scenarios.length < (found.draws ?? found.days!);
  return {
    overview: scenarioOverview(found),
    body: [
      indentedTable(`The worst ${noun}s`, worstRows(found, ROWS_SHOWN)),
      indentedTable('How often each limit binds', often, limits.length),
    ],
    hasFailed: found.capacity === null && !isShard,
  };
}

function scenarioNamed(study: Case, source: ScenarioSource, asked: string): { name: string; case: Case } {
  const all = scenarioCases(study, source);
  const chosen = all.find(({ name }) => name === asked || name === `draw ${asked}`);
  if (!chosen)
    throw new InputError(
      `There is no scenario ${quote(asked)}. They run from ${quote(all[0].name)} to ${quote(all.at(-1)!.name)}.`,
    );
  return { name: chosen.name, case: chosen.case() };
}
