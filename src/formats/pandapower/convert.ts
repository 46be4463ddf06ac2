import { isRecord } from '../../case/fields.js';
import { cleanText } from '../encoding.js';
import { GridFile } from '../grid-file.js';
import { enforceLimit } from '../../case/limits.js';
import { refuse, Report } from '../../case/report.js';
import { Busbars } from './buses.js';
import { addDevices } from './devices.js';
import { Frames } from './frames.js';
import { reportIdleDevices, reportLeftOut } from './left-out.js';
import { addLines } from './lines.js';

/** Unusable cells throw; what leaves the rest readable goes to `report`. */
export function convertPandapower(text: string, file: string, report: Report, isForCase = false): GridFile {
  const cells = new Report();
  const frames = new Frames(cleanText(text), file, cells);
  const { f_hz: given } = frames.members;
  const hertz = Number(isRecord(given) ? given._object : given);
  if (!(hertz > 0 && hertz < 1e6)) cells.error({ file, column: 'f_hz' }, 'must be the frequency, such as 50');

  const grid = new GridFile();
  const busbars = new Busbars(frames, report);
  reportLeftOut(frames, file, report);
  addDevices(frames, busbars, grid, report, isForCase);
  addLines(frames, busbars, hertz, grid, report);
  if (isForCase) reportIdleDevices(frames, report);
  const supplies = new Set(grid.substations.map(({ bus }) => bus));
  for (const busbar of busbars.live) grid.add(grid.buses, busbar.toBus(supplies.has(busbar.id)), busbar.element.place);
  cells.throwIfFailed();

  for (const [element, origin] of grid.origins) {
    if (Object.values(element).some((value) => typeof value === 'number' && !(Math.abs(value) <= 1e30)))
      refuse(
        { file: origin.file, row: origin.row },
        'its values, or those of an element connected to it, give no usable number',
      );
  }
  enforceLimit('buses', grid.lines.length, file);
  if (supplies.size === 0) refuse(file, 'there is no supply: no ext_grid, and no gen that is a slack, is in service');
  return grid;
}
