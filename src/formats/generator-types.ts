import { findSeries, STANDARD } from '../case/profiles.js';

/** The series of `profiles.csv` for the generators of a grid file whose type has none of its own. */
export const OTHER_GENERATION = 'other_generation';

/** `lv_RES` is SimBench's name for the solar plants of a low-voltage grid. */
const SOURCES = [
  ['solar', /(?<![a-z])pv|solar|photovolt|^lv_res$/i],
  ['wind', /(?<![a-z])(wp|wt|wea)(?![a-z])|wind/i],
  ['firm', /hydro(?!gen)|(?<![a-z])chp|diesel|(?<![a-z])gas|biomass|biogas|fuel.?cell|geotherm/i],
] as const;

export type Source = (typeof SOURCES)[number][0];

/** What drives a generator, if its type says so. A `firm` one does not depend on the weather. */
export const sourceOf = (type: string): Source | undefined => SOURCES.find(([, words]) => words.test(type))?.[0];

/** The series that a generator of a grid file follows, among those of a case. */
export function seriesOfType(type: string, series: readonly string[]): string | undefined {
  const further = series.filter((name) => !STANDARD.includes(name));
  return (type ? findSeries(type, further) : undefined) ?? findSeries(OTHER_GENERATION, further);
}
