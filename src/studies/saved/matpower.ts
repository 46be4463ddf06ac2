import { perCycle, periodNames } from '../../case/cycle.js';
import type { Result } from '../../result/types.js';
import type { Line, Substation } from '../../case/types.js';
import { buildGridNetwork } from '../../grid/network.js';

const BASE_MVA = 10;
/** A bus admittance matrix cannot hold an ideal switch. This reactance moves no voltage by more than about 1e-7. */
const SWITCH_X_PU = 1e-7;
const NO_VOLTAGE_LIMIT = 9999;
const [PQ, SLACK] = [1, 3];

/** MATLAB needs a function to have the name of its file. */
export function periodName(period: number, periods: number): string {
  return `period_${String(period).padStart(String(periods - 1).length, '0')}`;
}

/** A line break would end a comment or a string, and what follows would be run. */
const oneLine = (text: string): string => text.replace(/[\p{Cc}\u2028\u2029]/gu, ' ');

function matrix(field: string, header: string, rows: readonly (readonly number[])[]): string {
  const names = header.split(' ');
  const lines = rows.map((row) => `\t${row.join('\t').replaceAll('Infinity', 'Inf')};\n`);
  return `%\t${names.join('\t')}\nmpc.${field} = ${rows.length > 0 ? `[\n${lines.join('')}]` : `zeros(0, ${names.length})`};\n`;
}

/** One period's operating point as a MATPOWER case: a power flow on it gives the voltages that it states. */
export function formatMatpower({ case: study, plan, operation }: Result, period: number): string {
  const grid = buildGridNetwork(study);
  const keepsIds = study.buses.every(({ id }) => /^[1-9]\d{0,5}$/.test(id));
  const numberOf = (id: string): number => (keepsIds ? Number(id) : grid.busIndex.get(id)! + 1);
  const kvOf = (id: string): number => study.buses[grid.busIndex.get(id)!].baseKv ?? study.grid.baseKv ?? 0;
  // A branch of MATPOWER has no conductance, so that of the lines joins the shunts.
  const buses = study.buses.map(({ id, shuntMvar = 0 }, k) => {
    const { netMw, netMvar, voltagePu, angleDeg } = operation.buses[k];
    const powers = [netMw[period], netMvar[period], grid.g[k], shuntMvar];
    const state = [grid.feederOf[k] + 1, voltagePu[period], angleDeg[period], kvOf(id), 1];
    const limits = [Math.min(grid.vMaxPu[k], NO_VOLTAGE_LIMIT), grid.vMinPu[k]];
    return [numberOf(id), grid.parent[k] < 0 ? SLACK : PQ, ...powers, ...state, ...limits];
  });
  const supplies = grid.sources.map((substation: Substation, k) => {
    const { bus, voltagePu, pMaxMw = Infinity, pMinMw = -Infinity } = substation;
    const { qMaxMvar = Infinity, qMinMvar = -Infinity } = substation;
    // What a converter gives its island is in the net load already.
    const [pMw, qMvar] = (['pMw', 'qMvar'] as const).map((power) => operation.substations[k]?.[power][period] ?? 0);
    const row = [numberOf(bus), pMw, qMvar, qMaxMvar, qMinMvar, voltagePu, BASE_MVA, 1, pMaxMw, pMinMw];
    return [...row, ...new Array<number>(11).fill(0)];
  });
  const branch = ({
    from,
    to,
    rOhm,
    xOhm,
    maxAmps = 0,
    chargingSiemens = 0,
    tap = 0,
    shiftDeg = 0,
  }: Line): number[] => {
    const baseOhm = kvOf(to) ** 2 / BASE_MVA;
    const impedance = rOhm === 0 && xOhm === 0 ? [0, SWITCH_X_PU] : [rOhm / baseOhm, xOhm / baseOhm];
    const ratings = [(Math.sqrt(3) * kvOf(to) * maxAmps) / 1000, 0, 0];
    const ends = [numberOf(from), numberOf(to)];
    return [...ends, ...impedance, chargingSiemens * baseOhm, ...ratings, tap, shiftDeg, 1, -360, 360];
  };
  const names = study.buses.map(({ id }) => `\t'${oneLine(id).replaceAll("'", "''")}';\n`);
  const times = periodNames(study);
  return [
    `function mpc = ${periodName(period, times.length)}`,
    `% Written by evhost: ${oneLine(study.name)} at ${times[period]}, with ${plan.vehicles} EVs ${perCycle(study)}.`,
    ...(study.description ? [`% About the case: ${oneLine(study.description)}`] : []),
    '% Pd and Qd are net: load and stations, less generators, batteries and SOPs. Vm and Va are our solution.',
    '% rateA is the current limit at nominal voltage. mpc.bus_name has the ids of the case.\n',
    `mpc.version = '2';\nmpc.baseMVA = ${BASE_MVA};\n`,
    matrix('bus', 'bus_i type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin', buses),
    matrix(
      'gen',
      'bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin Pc1 Pc2 Qc1min Qc1max Qc2min Qc2max ramp_agc ramp_10 ramp_30 ramp_q apf',
      supplies,
    ),
    matrix('branch', 'fbus tbus r x b rateA rateB rateC ratio angle status angmin angmax', study.lines.map(branch)),
    `mpc.bus_name = {\n${names.join('')}};\n`,
  ].join('\n');
}
