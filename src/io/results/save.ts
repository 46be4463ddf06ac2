import type { Result } from '../../result/types.js';
import { hasRoads } from '../../case/no-roads.js';
import type { Case } from '../../case/types.js';
import { reportHtml, type ReportOptions } from '../../view/report/report.js';
import { tableCsv } from '../../view/tables/format.js';
import { resultRows } from '../../view/tables/result-rows.js';
import { OutputFolder } from '../output-folder.js';
import { VERSION } from '../../version.js';
import { checkResult } from '../../studies/saved/check.js';
import { formatMatpower, periodName } from '../../studies/saved/matpower.js';
import { RESULT_FORMAT } from '../../studies/saved/shape.js';

type Writer = (result: Result, options: ReportOptions) => string;

/** The names are known before the solve. */
function resultFiles(study: Case, method?: Result['method'], hasVariables = false): [string, Writer][] {
  const { times } = study.profiles;
  const unused = [
    ...(method === 'nested' ? [] : ['history', 'boxes']),
    ...(study.storage ? [] : ['storage']),
    ...(hasVariables ? [] : ['variables']),
    ...(hasRoads(study) ? [] : ['routes', 'pairs', 'links', 'ttis']),
  ];
  const tables = Object.entries(resultRows).filter(([name]) => !unused.includes(name));
  return [
    ['result.json', formatResult],
    ...tables.map(([name, rowsOf]): [string, Writer] => [`${name}.csv`, (result) => tableCsv(rowsOf(result))]),
    ...times.map((_, period): [string, Writer] => [
      `matpower/${periodName(period, times.length)}.m`,
      (result) => formatMatpower(result, period),
    ]),
    ['report.html', reportHtml],
  ];
}

/** One line for each key, with the answer above the bulk, so that `head` shows it. */
function formatResult({ plan, operation, case: study, ...answer }: Result): string {
  const lines = Object.entries({ format: RESULT_FORMAT, evhost: VERSION, ...answer, case: study, plan, operation })
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `  ${JSON.stringify(key)}: ${JSON.stringify(value)}`);
  return `{\n${lines.join(',\n')}\n}\n`;
}

/** Throws the `InputError` that saving a result of this case would, so that no solve is wasted. */
export async function checkResultFolder(folder: string, study: Case, method?: Result['method']): Promise<void> {
  await new OutputFolder(folder, 'result').check(resultFiles(study, method).map(([name]) => name));
}

/**
 * Saves a result in a folder: `result.json`, a CSV file for each table, a MATPOWER file for each period, and
 * `report.html`, which `options` can add tables to. An earlier result there is replaced.
 * @throws InputError, before anything is written, if a file is in the way that evhost did not write or that was edited.
 */
export async function saveResult(result: Result, folder: string, options: ReportOptions = {}): Promise<void> {
  checkResult(result, 'result');
  const files = resultFiles(result.case, result.method, 'variables' in result.plan).map(
    ([name, write]) => [name, write(result, options)] as const,
  );
  await new OutputFolder(folder, 'result').write(new Map(files));
}
