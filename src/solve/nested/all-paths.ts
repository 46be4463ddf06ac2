import { InputError } from '../../errors.js';
import { linkMinutes, reverseNetwork } from '../../traffic/network.js';
import { RangeSearch, shortestPaths, withinKm } from '../../traffic/paths.js';
import type { System } from '../../model/system.js';
import type { Path } from '../../model/approximation.js';

const MOST_BINARIES = 1500;
const MOST_STEPS = 1e6;

/** By pair: every path that could be the fastest, which none is that is slower when empty than another is at its limits. */
export function allPaths({ roads, pairs, periods, case: study, roadLimits }: System): Path[][] {
  const { fixedCost, firstOut, outLinks, head, endOnly, km } = roads;
  const [backwards, search] = [reverseNetwork(roads), new RangeSearch(roads)];
  const slowest = study.links.map((link, k) =>
    linkMinutes(link, Math.max(...roadLimits.maxFlowPerHour.map((most) => most[k]))),
  );
  let [binaries, steps] = [0, 0];
  return pairs.map(({ origin, destination, maxKm = Infinity }) => {
    const toGo = shortestPaths(backwards, destination, fixedCost).cost;
    const fastest = search.cheapest(origin, destination, fixedCost, maxKm) ?? [];
    const mostMinutes =
      Math.min(
        2 * study.periodMinutes,
        fastest.reduce((sum, link) => sum + slowest[link], 0),
      ) + 1e-9;
    const paths: Path[] = [];
    const extend = (path: Path, node: number, minutes: number, length: number): void => {
      if (minutes + toGo[node] > mostMinutes || !withinKm(length, maxKm)) return;
      if (node === destination) paths.push(path);
      if (++steps > MOST_STEPS || binaries + (paths.length > 1 ? paths.length * periods : 0) > MOST_BINARIES) {
        throw new InputError(
          `The big-M equilibrium of this case needs more than ${MOST_BINARIES} binaries, one for each path and period. ` +
            'It is meant for small cases such as "tutorial": leave the option out.',
        );
      }
      if (node === destination || (endOnly[node] && node !== origin)) return;
      for (const link of outLinks.subarray(firstOut[node], firstOut[node + 1])) {
        if (head[link] === origin || path.some((earlier) => head[earlier] === head[link])) continue;
        extend([...path, link], head[link], minutes + fixedCost[link], length + km[link]);
      }
    };
    extend([], origin, 0, 0);
    if (paths.length > 1) binaries += paths.length * periods;
    return paths;
  });
}
