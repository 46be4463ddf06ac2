import { tabulate, type Columns, type Rows } from '../tables/rows.js';
import type { BusCapacity, HostingMap, MapFigure } from './types.js';

export const figuresIn = ({ buses }: HostingMap): MapFigure[] =>
  buses.some(({ evs }) => evs !== undefined) ? ['kw', 'evs'] : ['kw'];

export function hostingMapRows(found: HostingMap): Rows {
  const columnsOf = (figure: MapFigure): Columns<BusCapacity> => ({
    [figure]: figure,
    [`${figure}_binding_kind`]: (bus) => bus[`${figure}Limit`]?.kind,
    [`${figure}_binding_element`]: (bus) => bus[`${figure}Limit`]?.element,
    [`${figure}_binding_limit`]: (bus) => bus[`${figure}Limit`]?.limit,
    [`${figure}_binding_time`]: (bus) => bus[`${figure}Limit`]?.times[0],
    [`${figure}_reason`]: `${figure}Reason`,
  });
  return tabulate(found.buses, Object.assign({ bus: 'bus' }, ...figuresIn(found).map(columnsOf)));
}
