import type { Result } from '../../result/types.js';
import { reportHtml } from '../../view/report/report.js';
import { tableCsv } from '../../view/tables/format.js';
import { rowsOfObjects } from '../../view/tables/rows.js';
import { OutputFolder } from '../output-folder.js';
import { VERSION } from '../../version.js';
import { describeJointLift, describeSplit, reinforcementRows, splitRows } from '../../studies/reinforce/rows.js';
import type { Reinforcement } from '../../studies/reinforce/types.js';

const FILES = ['reinforcement.json', 'reinforcement.csv', 'reinforcement.html'];

export async function checkReinforcementFolder(folder: string): Promise<void> {
  await new OutputFolder(folder, 'reinforcement').check(FILES);
}

/** The page is the result's report, with the study's tables after the answer. */
export async function saveReinforcement(found: Reinforcement, result: Result, folder: string): Promise<void> {
  const limits = reinforcementRows(found);
  const tables = [
    { heading: 'What to reinforce', rows: limits },
    { heading: 'Limits to lift together', rows: found.together.map((group) => ({ lift: describeJointLift(group) })) },
    { heading: describeSplit(found), rows: splitRows(found) },
  ].filter(({ rows }) => rows.length > 0);
  const json = `${JSON.stringify({ format: 1, evhost: VERSION, settings: result.settings, ...found })}\n`;
  const texts = [json, tableCsv(rowsOfObjects(limits)), reportHtml(result, { tables })];
  await new OutputFolder(folder, 'reinforcement').write(new Map(FILES.map((name, k) => [name, texts[k]])));
}
