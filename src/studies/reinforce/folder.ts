import type { StoreLayout } from '../../host.js';
import type { Result } from '../../result/types.js';
import { tableCsv } from '../../view/tables/format.js';
import { rowsOfObjects } from '../../view/tables/rows.js';
import { VERSION } from '../../version.js';
import { describeJointLift, describeSplit, reinforcementRows, splitRows } from './rows.js';
import type { Reinforcement } from './types.js';

export const REINFORCEMENT_LAYOUT: StoreLayout = {
  kind: 'reinforcement',
  identity: VERSION,
  parts: ['solves'],
  summaryFiles: ['reinforcement.json', 'reinforcement.csv', 'reinforcement.html'],
};

/** The page is the result's report, with the study's tables after the answer. */
export async function reinforcementSummary(found: Reinforcement, result: Result): Promise<string[]> {
  const { reportHtml } = await import('../../view/report/report.js');
  const limits = reinforcementRows(found);
  const tables = [
    { heading: 'What to reinforce', rows: limits },
    { heading: 'Limits to lift together', rows: found.together.map((group) => ({ lift: describeJointLift(group) })) },
    { heading: describeSplit(found), rows: splitRows(found) },
  ].filter(({ rows }) => rows.length > 0);
  const json = `${JSON.stringify({ format: 1, evhost: VERSION, settings: result.settings, ...found })}\n`;
  return [json, tableCsv(rowsOfObjects(limits)), reportHtml(result, { tables })];
}
