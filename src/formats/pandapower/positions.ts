import { InputError } from '../../errors.js';
import { isRecord } from '../../case/fields.js';
import type { Report } from '../../case/report.js';
import type { Element, Frames } from './frames.js';

export type Position = Readonly<Record<'x' | 'y', number>>;

const TABLE = 'bus_geodata';

function pointOf(coordinates: unknown): Position | undefined {
  const [x, y]: unknown[] = Array.isArray(coordinates) ? coordinates : [];
  const isUsable = (value: unknown): value is number => typeof value === 'number' && Math.abs(value) <= 1e30;
  return isUsable(x) && isUsable(y) ? { x: x + 0, y: y + 0 } : undefined;
}

/** A GeoJSON point, or its text. */
function geoPoint(geo: unknown): Position | undefined {
  try {
    return pointOf((typeof geo === 'string' ? JSON.parse(geo) : geo).coordinates);
  } catch {
    return undefined;
  }
}

/** Version 2 keeps positions in a table of their own, which pandas or GeoPandas has written. */
function tabledPositions(frames: Frames): [number, Position | undefined][] {
  const features = frames.features(TABLE)?.filter(isRecord);
  if (!features) return frames.rows(TABLE).map((row) => [row.index, pointOf([row.cell('x'), row.cell('y')])]);
  return features.map(({ id, geometry, properties }) => [
    Number(id),
    geoPoint(geometry) ?? (isRecord(properties) ? pointOf([properties.x, properties.y]) : undefined),
  ]);
}

/** Makes a function that gives the position of a bus. Positions serve only the map, so a fault in them is a warning. */
export function positionFinder(frames: Frames, report: Report): (bus: Element) => Position | undefined {
  let tabled = new Map<number, Position | undefined>();
  try {
    tabled = new Map(tabledPositions(frames));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    report.notice(
      { file: frames.nameOf(TABLE) },
      'these positions cannot be read, so the map lays the buses out by itself. Save them as a table with x and y',
    );
  }
  return (bus) => geoPoint(bus.cell('geo')) ?? tabled.get(bus.index);
}
