import { periodNamed, periodNames } from '../case/cycle.js';
import { gridFormatOf, readGridFile } from '../io/networks.js';
import { InputError } from '../errors.js';
import { powerFlow, type PowerFlow } from '../grid/power-flow.js';
import { print } from './print.js';
import { columns, loadWithWarnings } from './terminal.js';

/** `evhost powerflow` */
export async function run(path: string, flags: { json?: boolean; period?: string }): Promise<void> {
  const study = (await gridFormatOf(path)) ? undefined : await loadWithWarnings(path);
  const times = study ? periodNames(study) : [];
  const period = flags.period === undefined ? undefined : study ? periodNamed(study, flags.period) : -1;
  if (period === -1) {
    const choice = study ? `give one from ${times[0]} to ${times.at(-1)}` : 'a grid file has no periods';
    throw new InputError(`--period: no period starts at "${flags.period}": ${choice}.`);
  }
  const flow = powerFlow(study ?? (await readGridFile(path)), { period });
  print(flags.json ? JSON.stringify(flow, null, 2) : summary(flow));
}

function summary({ lossMw, minVoltagePu, minVoltageBus, buses, substations }: PowerFlow): string {
  return [
    `Losses: ${lossMw.toFixed(6)} MW`,
    `Lowest voltage: ${minVoltagePu.toFixed(6)} p.u. at bus ${minVoltageBus}`,
    '',
    ...columns([['Substation', 'MW', 'Mvar'], ...substations.map((s) => [s.id, s.pMw.toFixed(4), s.qMvar.toFixed(4)])]),
    '',
    ...columns([
      ['Bus', 'Voltage (p.u.)', 'Angle (deg)', 'MW', 'Mvar'],
      ...buses.map(({ id, voltagePu, angleDeg, netMw, netMvar }) => [
        id,
        voltagePu.toFixed(6),
        ...[angleDeg, netMw, netMvar].map((value) => value.toFixed(4)),
      ]),
    ]),
  ].join('\n');
}
