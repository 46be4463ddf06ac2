import { readdir } from 'node:fs/promises';
import { basename, dirname, join, parse, resolve } from 'node:path';
import { refuse, type Report } from '../../case/report.js';
import { plainName } from '../../case/spelling.js';
import { ALL_TABLES, type Table } from '../../case/tables.js';
import { parseCsv } from '../../formats/sheets/csv.js';
import { readBytes, readText, refuseFile } from '../disk.js';
import { decodeText, isGbk } from '../../formats/encoding.js';
import { parseSettingsJson } from '../../formats/json.js';
import { adviceIfMissing, matchTables, tableStem, type Store } from '../../formats/sheets/store.js';

/** Opens a case that is a settings file with CSV files beside it. */
export async function openFolder(settingsPath: string, report: Report): Promise<Store> {
  const folder = dirname(settingsPath);
  const settingsFile = basename(settingsPath);
  const text = await readText(settingsPath, settingsFile);
  const names = (await readdir(folder).catch((error) => refuseFile(folder, error))).sort();
  const files = matchTables(
    names.flatMap((file) => {
      const stem = tableStem(file);
      return stem === undefined ? [] : [{ file, stem, onlyIfExact: /\.txt$/i.test(file) }];
    }),
    report,
  );
  for (const file of names.filter((name) => /^[^.~].*\.(xls[xm]?|ods)$/i.test(name))) {
    const table = ALL_TABLES.find((known) => plainName(known.file) === plainName(parse(file).name));
    if (table && !files.has(table))
      report.error({ file }, `a table in a case folder must be a CSV file: save it as ${table.file}.csv`);
    else report.notice({ file }, `this workbook is ignored: the case is ${settingsFile} with the CSV files beside it`);
  }
  const bytes = new Map<Table, Buffer | undefined>();
  for (const [table, { file }] of files)
    bytes.set(table, await readBytes(join(folder, file), file).catch((error) => report.absorb(error)));
  const besideGbk = [...bytes.values()].some((content) => content && isGbk(content));

  return {
    folder,
    name: basename(resolve(folder)),
    settingsFile,
    settings: report.attempt(() => parseSettingsJson(text, settingsFile, report)),
    has: (table) => files.has(table),
    nameOf: (table) => files.get(table)?.file ?? `${table.file}.csv`,
    sheet(table) {
      const [file, content] = [files.get(table)?.file, bytes.get(table)];
      if (file === undefined)
        refuse(`${table.file}.csv`, `this file is missing from ${folder}${adviceIfMissing(table)}`);
      return content && parseCsv(decodeText(content, file, besideGbk), file, table);
    },
  };
}
