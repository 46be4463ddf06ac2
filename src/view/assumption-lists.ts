import { statementsOf } from '../case/assumptions.js';
import type { Assumption } from '../case/types.js';

/** What an answer rests on, under a heading for each kind. */
export function assumptionLists(assumptions?: readonly Assumption[]): { heading: string; texts: string[] }[] {
  const { changed, assumed } = statementsOf(assumptions);
  return [
    { heading: 'Changed from your files', texts: changed },
    { heading: 'Assumed, until you replace it', texts: assumed },
  ].filter(({ texts }) => texts.length > 0);
}

/** The same for a terminal, each list after an empty line. */
export const assumptionLines = (assumptions?: readonly Assumption[]): string[] =>
  assumptionLists(assumptions).flatMap(({ heading, texts }) => ['', heading, ...texts.map((text) => `  - ${text}`)]);
