import { total } from '../../lists.js';
import { listed } from '../../case/checks/topology.js';
import { isRecord } from '../../case/fields.js';
import type { Report } from '../../case/report.js';
import { rounded } from '../../case/spelling.js';
import type { Element, Frames } from './frames.js';

const READ = ['bus', 'line', 'trafo', 'switch', 'load', 'sgen', 'gen', 'shunt', 'storage', 'ext_grid'];
/** Results, and tables that have no bearing on a power flow. */
const NO_BEARING = /^_|^res_|_geodata$|_cost$|characteristic|^(measurement|group|substation)$/;
/** The elements that the model cannot hold, with what could stand in for them. */
const REFUSED = new Map([
  ['trafo3w', 'two-winding transformers'],
  ['impedance', 'a line'],
  ['dcline', 'an SOP in sops.csv'],
  ['ward', 'a load and a shunt'],
  ['xward', 'a load, a shunt and a generator'],
  ['motor', 'a load'],
  ['asymmetric_load', 'a balanced load'],
  ['asymmetric_sgen', 'a balanced sgen'],
  ['svc', 'a gen with no active power'],
  ['ssc', 'a gen with no active power'],
  ['tcsc', 'a line'],
  ['vsc', 'an SOP in sops.csv'],
]);
const IGNORED_COLUMNS = {
  load: {
    columns: ['z', 'i', 'z_p', 'i_p', 'z_q', 'i_q'].map((part) => `const_${part}_percent`),
    instead: 'loads draw the same power at any voltage',
  },
  trafo: {
    columns: ['tap_dependent_impedance', 'tap2_dependency_table'],
    instead: 'vk_percent and vkr_percent hold at every tap, and the steps are even',
  },
  shunt: { columns: ['step_dependency_table'], instead: 'every step is as large as the first' },
  gen: { columns: ['reactive_capability_curve'], instead: 'the range is min_q_mvar to max_q_mvar' },
  ext_grid: { columns: ['va_degree'], instead: 'angles count from 0 at each substation' },
};

const indices = (rows: readonly Element[]): string => listed(rows.map(({ index }) => String(index)));

/** Names whatever is in service in a network and does not reach the grid. */
export function reportLeftOut(frames: Frames, file: string, report: Report): void {
  for (const table of frames.names) {
    if (READ.includes(table) || NO_BEARING.test(table) || !frames.isFilled(table)) continue;
    const [place, standIn] = [{ file: frames.nameOf(table) }, REFUSED.get(table)];
    const rows = standIn || table === 'controller' ? frames.rows(table).filter((row) => row.inService) : undefined;
    if (!rows) report.notice(place, 'this table is ignored');
    else if (rows.length === 0) continue;
    else if (standIn)
      report.error(
        place,
        `evhost does not model this element, but ${table} ${indices(rows)} is in service. Replace it by ${standIn}, or take it out of service`,
      );
    else report.notice(place, `controller ${indices(rows)} is not run: taps and powers stay as they are saved`);
  }
  for (const [table, { columns, instead }] of Object.entries(IGNORED_COLUMNS)) {
    const live = frames.rows(table).filter((row) => row.inService);
    for (const column of columns) {
      const rows = live.filter((row) => row.cell(column));
      if (rows.length > 0)
        report.notice(
          { file: frames.nameOf(table), column },
          `this is ignored for ${table} ${indices(rows)}: ${instead}`,
        );
    }
  }
  for (const column of ['user_pf_options', 'profiles']) {
    const value = frames.members[column];
    if (isRecord(value) && !frames.names.includes(column) && Object.keys(value).length > 0)
      report.notice({ file, column }, `these are ignored: ${listed(Object.keys(value))}`);
  }
}

/** Names the loads and generators that have a size in the file, but whose power comes to 0. */
export function reportIdleDevices(frames: Frames, report: Report): void {
  for (const table of ['load', 'sgen', 'gen']) {
    const live = frames.rows(table).filter((row) => row.inService);
    const effect =
      table === 'load'
        ? 'so the case lacks that load and overstates the capacity'
        : 'so the case lacks that generation';
    const name = (column: string, sizeColumn: string, rows: readonly Element[], remedy: string): void => {
      if (rows.length === 0) return;
      const mw = rounded(total(rows.map((row) => Math.abs(Number(row.cell(sizeColumn))))));
      report.notice(
        { file: frames.nameOf(table), column },
        `this is 0 in ${rows.length} of ${live.length} rows (${table} ${indices(rows)}), whose ${sizeColumn} comes to ${mw} MW, ${effect}. If it should count, ${remedy}`,
      );
    };
    const sized = (row: Element, column: string): boolean => Math.abs(Number(row.cell(column))) > 0;
    const unscaled = live.filter((row) => row.cell('scaling') === 0 && sized(row, 'p_mw'));
    name('scaling', 'p_mw', unscaled, 'set scaling to 1');
    const unset = live.filter((row) => row.cell('p_mw') === 0 && sized(row, 'max_p_mw'));
    name('p_mw', 'max_p_mw', unset, 'copy max_p_mw into p_mw');
  }
}
