import type { Result } from '../../result/types.js';
import { formatCsv } from '../../case/csv-write.js';
import { reportHtml } from '../../view/report/report.js';
import { rowsOfObjects } from '../../view/tables/rows.js';
import { OutputFolder } from '../output-folder.js';
import { VERSION } from '../../version.js';
import { describeJointLift, describeSplit, reinforcementRows, splitRows } from './rows.js';
import type { Reinforcement } from './types.js';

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
    { heading: found.sopSplit ? describeSplit(found.sopSplit) : '', rows: splitRows(found) },
  ].filter(({ rows }) => rows.length > 0);
  const { columns, rows } = rowsOfObjects(limits);
  const json = `${JSON.stringify({ format: 1, evhost: VERSION, settings: result.settings, ...found })}\n`;
  const texts = [json, formatCsv(columns, rows), reportHtml(result, { tables })];
  await new OutputFolder(folder, 'reinforcement').write(new Map(FILES.map((name, k) => [name, texts[k]])));
}
