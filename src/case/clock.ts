export const MINUTES_A_DAY = 1440;

const DATE = /^\d{1,4}[-/.年]\d{1,2}[-/.月]\d{1,4}日?(?:,? |t|$)/;
const TIME = /^(\d{1,2})(?:(?:[:.时点]| ?h ?)(\d{2})?分?(?::(\d{2})(?:[.,]\d+)?)?)?(?: ?(?:uhr|h|z)|[+-]\d\d:\d\d)?$/;
const HALF_DAY = / ?([ap])\.? ?m\.?$| ?([上下])午 ?/;

/** Minutes after midnight of `8:00`, `08:00:00`, `8:00 AM` and the like, or of a spreadsheet's time. A date is ignored. */
export function parseClock(cell: unknown): number | undefined {
  const ofDay = (minutes: number): number => ((Math.round(minutes) % MINUTES_A_DAY) + MINUTES_A_DAY) % MINUTES_A_DAY;
  if (cell instanceof Date) return Number.isNaN(cell.getTime()) ? undefined : ofDay(cell.getTime() / 60_000);
  if (typeof cell !== 'string' && typeof cell !== 'number') return undefined;
  const text = String(cell).normalize('NFKC').trim().toLowerCase();
  // A time that has lost its format in a spreadsheet is a fraction of a day.
  if (/^0(?:[.,]\d+)?$/.test(text)) return ofDay(Number(text.replace(',', '.')) * MINUTES_A_DAY);
  const minutes = clockMinutes(DATE.test(text) ? text.replace(DATE, '') || '0:00' : text);
  return minutes === undefined ? undefined : ofDay(minutes);
}

/** Minutes after midnight of a time in lower case, with no date. Seconds are kept, and 24:00 is 1440. */
export function clockMinutes(time: string): number | undefined {
  const half = HALF_DAY.exec(time);
  const [, hours, minutes = '0', seconds = '0'] = TIME.exec(time.replace(HALF_DAY, '')) ?? [];
  // A bare number may as well count periods as hours.
  if (hours === undefined || time === hours) return undefined;
  if (Number(hours) > (half ? 12 : 24) || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  const hour = half ? (Number(hours) % 12) + (half[1] === 'p' || half[2] === '下' ? 12 : 0) : Number(hours);
  return hour * 60 + Number(minutes) + Number(seconds) / 60;
}

export function formatClock(minutes: number): string {
  return [Math.floor(minutes / 60) % 24, minutes % 60].map((part) => String(part).padStart(2, '0')).join(':');
}
