import type { Result, Series, TtiOperation } from '../result/types.js';

/** Each travel time index that has a limit. In a result of the first release, all links share `ttiMax`. */
export function limitedTtis({ case: { roads }, operation: { ttis, links } }: Result): readonly TtiOperation[] {
  if (ttis || !roads.traffic) return ttis ?? [];
  return links.map(({ id, tti }) => ({ kind: 'road', element: id, tti, limit: tti.map(() => roads.ttiMax) }));
}

/** By link: its limit in each period, if it has one. */
export function linkLimits(result: Result): (Series | undefined)[] {
  const limits = new Map(limitedTtis(result).flatMap((own) => (own.kind === 'road' ? [[own.element, own.limit]] : [])));
  return result.case.links.map(({ id }) => limits.get(id));
}

/** The limit of these indices, if it is the same for all of them all day. */
export function commonLimit(limits: readonly (Series | undefined)[]): number | undefined {
  const values = new Set(limits.flatMap((limit) => limit ?? []));
  return values.size === 1 ? [...values][0] : undefined;
}

/** The part of the delay that a limit allows which an index uses. */
export const delayShare = (tti: number, limit: number): number => (tti - 1) / Math.max(limit - 1, 1e-9);
